"""Reading text however it was saved, and writing it so that nothing is lost."""

import codecs
import os
from pathlib import Path

from eros.findings import InvalidInput, Place, invalid

MAX_BYTES = 20_000_000
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_CODE_PAGE = "cp1252"  # a wrong one only changes how names are spelled, and changes each of them alike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class Unwritten(InvalidInput):
    """A file could not be written. `text` is what it was to hold, so that the work need not be lost."""

    text = ""


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, with plain line ends."""
    return read_decoded(path)[0]


def read_decoded(path: str | os.PathLike[str]) -> tuple[str, bool]:
    """The file's text, and whether its encoding is only a guess."""
    place = Place(os.fspath(path))
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as problem:
        raise invalid("unreadable", place, f"The file cannot be read: {_cause(problem)}.", "Check the path.") from None
    if len(data) > MAX_BYTES:
        raise invalid(
            "too-large", place, f"The file is over {MAX_BYTES // 10**6} MB.", "Check that it is the right one."
        )
    try:
        text = data.decode(encoding := _encoding(data))
    except UnicodeError:
        raise invalid("encoding", place, "The file is not text in a known encoding.", "Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), encoding == _CODE_PAGE


def _cause(problem: Exception) -> str:
    return str(getattr(problem, "strerror", None) or problem)


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return _CODE_PAGE
    return "utf-8"


def is_device(path: str | os.PathLike[str]) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def obstacle(path: str) -> str | None:
    """Why `write_text` would fail, as far as that can be told before the work is done."""
    target = os.path.realpath(path)
    if os.path.isdir(target) or not os.path.basename(path) or not os.path.isdir(os.path.dirname(target)):
        return "This is not a file in a folder that exists."
    if os.path.exists(path) and not os.access(path, os.W_OK):
        return "The file is read-only."
    if not is_device(path) and not os.access(os.path.dirname(target), os.W_OK):
        return "Its folder is read-only."
    return None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Replace the file in one step, so that a crash leaves the old file or the new one."""
    try:
        write_bytes(path, text.replace("\n", os.linesep).encode())
    except UnicodeError as problem:
        unwritten = Unwritten(*unwritable(path, problem).findings)
    except InvalidInput as problem:
        unwritten = Unwritten(*problem.findings)
    else:
        return
    unwritten.text = text
    raise unwritten


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    """As `write_text`, for what cannot be shown if it fails."""
    try:
        if is_device(path):
            Path(path).write_bytes(content)  # a pipe or a device cannot be replaced
            return
        target = Path(os.path.realpath(path))
        scratch = target.with_name(f".eros-{os.urandom(6).hex()}.tmp")
        try:
            with open(scratch, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except (OSError, ValueError) as problem:
        raise unwritable(path, problem) from None


def unwritable(path: str | os.PathLike[str], problem: Exception) -> InvalidInput:
    message = f"The file cannot be written: {_cause(problem)}."
    is_held = isinstance(problem, PermissionError)  # as on Windows, while a spreadsheet shows the file
    fix = "Close it if it is open, or choose another path." if is_held else "Choose another path."
    return invalid("unwritable", Place(os.fspath(path)), message, fix)
