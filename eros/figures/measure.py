"""The room that text needs in any common sans-serif font, since the reader's own is not known."""

from unicodedata import category, east_asian_width, normalize

from eros.findings import printable

SIZE = 12.0  # of text, in pixels
# In ems, and no less than in DejaVu Sans, which is the widest of the usual fallbacks for Arial.
_WIDTHS = {
    character: ems
    for characters, ems in (
        (" ,.:;'|ijlIJ·", 0.34),
        ("!()-/[\\]frt", 0.42),
        ('"*?_`csz', 0.55),
        ("$0123456789abdeghknopquvxy{}FLT°", 0.64),
        ("ABEKPSVXYZ", 0.69),
        ("&CDGHNOQRU", 0.79),
        ("#+<=>^~wM", 0.87),
    )
    for character in characters
}
_BOLD = 1.16


def _ems(character: str) -> float:
    if known := _WIDTHS.get(normalize("NFD", character)[0]):
        return known
    if category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    return 1.3 if category(character) == "So" and east_asian_width(character) == "W" else 1.0


def text_width(words: str, size: float = SIZE, is_bold: bool = False) -> float:
    return size * (_BOLD if is_bold else 1) * sum(map(_ems, printable(words)))


def shortened(words: str, width: float, size: float = SIZE) -> str:
    """With the middle left out where it is too wide, as names often differ only at their ends."""
    words, keep = printable(words), min(len(words), int(width / size * 3))
    shown = words
    while text_width(shown, size) > width and keep > 1:
        keep -= 1
        shown = f"{words[: keep - keep // 2]}…{words[len(words) - keep // 2 :]}"
    return shown


def wrapped(words: str, width: float, size: float = SIZE) -> list[str]:
    lines: list[str] = []
    for word in printable(words).split(" "):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, width, size))
    return lines
