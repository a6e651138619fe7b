"""YAML as a tree of mappings, lists and text that remembers its lines.

Every scalar stays the text that was typed, so `NO`, `1e3` and `010` are not reinterpreted.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import yaml

from eros.files import MAX_BYTES
from eros.findings import InvalidInput, Place, invalid
from eros.flowsheet.limits import MAX_DEPTH, MAX_ENTRIES, MAX_LINES, MAX_TEXT, MAX_VALUES, too_large

NOTHING = ("", "~", "null", "Null", "NULL")  # the ways in which YAML leaves a value out

Path = Sequence[str | int]


class Table(dict[str, Any]):
    """A mapping, with the place of each key."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place

    def duplicate(self) -> "Table":
        """A copy that shares its values."""
        table = Table()
        table.update(self)
        table.places = dict(self.places)
        return table


class Items(list[Any]):
    """A list, with the place of each item."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: list[Place] = []

    def duplicate(self) -> "Items":
        items = Items()
        items.extend(self)
        items.places = list(self.places)
        return items


def place_of(tree: Table, path: Path, source: str) -> Place:
    """The place of the deepest part of the path that the tree has."""
    node: Any = tree
    place = None
    for key in path:
        if not (key in node if isinstance(node, Table) else isinstance(node, Items) and key in range(len(node))):
            break
        node, place = node[key], node.places[key]
    return place or Place(source, 1)


def parse(text: str, source: str) -> Any:
    """The tree of one YAML document, or None if there is none."""
    if text.count("\n") > MAX_LINES:
        raise too_large(Place(source), "The file", MAX_LINES, "lines", "Check that it is the right one.")
    text = _tidy(text, source)
    try:
        builder = _Builder(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)), text, source)
        return builder.document()
    except yaml.MarkedYAMLError as problem:
        raise _syntax_error(problem, text, source) from None


def as_seen(text: str) -> str:
    """Undo what editors and pasting do to white space and accents, so that texts that look equal are equal."""
    if text.isascii():
        return text
    if not unicodedata.is_normalized(
        "NFC", text
    ):  # in pieces, since the time grows with the square of a run of accents
        text = re.sub("[\0-\x7f]?[^\0-\x7f]{1,200}", lambda piece: unicodedata.normalize("NFC", piece[0]), text)
    text = re.sub("[\u00a0\u2007\u202f\x85\u2028\u2029]", " ", text)
    return re.sub("[\u200b\ufeff]", "", text)


def _tidy(text: str, source: str) -> str:
    text = as_seen(text)
    if odd := re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        place = Place(source, text.count("\n", 0, odd.start()) + 1)
        message = f"The control character U+{ord(odd[0]):04X} cannot stand in a flowsheet."
        raise invalid("syntax", place, message, "Delete it, or save the file as plain UTF-8 text.")
    if re.match(r"\s*\{", text):  # JSON escapes a rare character as two halves, which YAML does not join
        pair = r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
        text = re.sub(pair, _joined, text)
    if "\t" in text:
        tabbed, spaced = (re.search(rf"^{indent}[ \t]*+[^#\s]", text, re.MULTILINE) for indent in (" *+\t", " "))
        if tabbed and spaced:
            place = Place(source, text.count("\n", 0, tabbed.start()) + 1)
            message = "This line is indented with a tab and others with spaces, so its depth is ambiguous."
            raise invalid("syntax", place, message, "Indent with spaces only.")
        text = re.sub("^\t+", lambda tabs: "  " * len(tabs[0]), text, flags=re.MULTILINE).replace("\t", " ")
    return text


def _joined(escape: re.Match[str]) -> str:
    if len(escape[0]) == 2:
        return escape[0]
    character = bytes.fromhex(escape[0].replace("\\u", "")).decode("utf-16-be")
    return f"\\U{ord(character):08x}"


def _syntax_error(problem: yaml.MarkedYAMLError, text: str, source: str) -> InvalidInput:
    opened = problem.context_mark if re.search("flow|quoted|simple key", problem.context or "") else None
    mark = opened or problem.problem_mark
    line = min(mark.line + 1, text.rstrip().count("\n") + 1) if mark else 1
    if "nesting depth" in str(problem.problem):  # the parser looks ahead, and may meet its own limit first
        return _too_deep(Place(source, line))
    lines = text.split("\n")
    if lines[line - 1].lstrip().startswith("```"):
        return invalid("syntax", Place(source, line), "This line is a Markdown code fence.", "Delete the ``` lines.")
    for number in range(max(line - 1, 1), line + 1):
        if cut := re.match(r"\s*+[^#]++(?<= )(#\d\w*)", lines[number - 1]):
            return _cut_by_comment(cut[1], Place(source, number))
    fix = "Check the indentation, and put quotes around text that holds `: ` or begins with a symbol."
    if opened:
        fix = "Check that brackets and quotes close, that commas part the entries, and that `: ` follows each key."
    return invalid("syntax", Place(source, line), f"This is not valid YAML: {problem.problem}.", fix)


def _too_deep(place: Place) -> InvalidInput:
    return too_large(place, "The file", MAX_DEPTH, "levels of nesting", "Check its brackets.")


def _too_long(place: Place) -> InvalidInput:
    fix = "Split the flowsheet or, in a curve, keep only the points where it bends."
    return too_large(place, "This section or list", MAX_ENTRIES, "entries", fix)


def _cut_by_comment(word: str, place: Place) -> InvalidInput:
    message = f"`{word[:40]}` could be part of the text before it, but YAML takes it for a comment."
    return invalid("syntax", place, message, "Put quotes around the whole text; or, for a comment, a space after `#`.")


class _Builder:
    def __init__(self, events: Iterator[Any], text: str, source: str) -> None:
        self.events, self.text, self.source = events, text, source
        self.anchors: dict[str, tuple[Any, int, int, int]] = {}  # each tree, with its values, characters and depth
        self.values = self.characters = self.deepest = 0
        self.may_be_cut = re.search(r"#\d", text) is not None
        self.last_place = Place(source)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (tree := self.node(event, 0)) != "":
                if found is not None:
                    message = "The file holds a second YAML document."
                    raise invalid(
                        "syntax", self.place(event), message, "Keep one flowsheet to a file; remove the `---`."
                    )
                found = tree
        return found

    def place(self, event: Any) -> Place:
        if (line := event.start_mark.line + 1) != self.last_place.line:
            self.last_place = Place(self.source, line)
        return self.last_place

    def following(self, pattern: str, event: Any) -> re.Match[str] | None:
        """Match what was typed just after a scalar, which the parser does not pass on."""
        end = event.end_mark
        return re.compile(pattern).match(self.lines[end.line], end.column) if end.line < len(self.lines) else None

    def count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self.values += values
        self.characters += characters
        if depth > self.deepest:
            self.deepest = depth
            if depth > MAX_DEPTH:
                raise _too_deep(self.place(event))
        if self.values > MAX_VALUES or self.characters > MAX_BYTES:
            most, things = (MAX_VALUES, "keys and values") if self.values > MAX_VALUES else (MAX_BYTES, "characters")
            fix = "Check any aliases, or split the flowsheet."
            raise too_large(self.place(event), "With its aliases written out, the file", most, things, fix)

    def node(self, event: Any, depth: int) -> Any:
        if event.anchor is None:
            return self.content(event, depth)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                message = f"The alias `*{event.anchor[:60]}` has no finished `&{event.anchor[:60]}` before it."
                raise invalid("syntax", self.place(event), message, "Define the anchor first, or quote the text.")
            tree, values, characters, height = self.anchors[event.anchor]
            self.count(event, values, characters, depth + height)
            return tree  # shared, since nothing changes a tree in place
        values, characters, deepest, self.deepest = self.values, self.characters, self.deepest, depth
        tree = self.content(event, depth)
        self.anchors[event.anchor] = tree, self.values - values, self.characters - characters, self.deepest - depth
        self.deepest = max(deepest, self.deepest)
        return tree

    def content(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            text = event.value.strip()
            self.count(event, 1, len(text), depth)
            if len(text) > MAX_TEXT:
                fix = "Shorten it, or check that its quotes close."
                raise too_large(self.place(event), f"The text `{text[:20]}...`", MAX_TEXT, "characters", fix)
            cut = self.may_be_cut and text and not event.style and self.following(r" +(#\d\w*)", event)
            if cut and not _is_numeral(text):
                raise _cut_by_comment(cut[1], self.place(event))
            return text
        self.count(event, 1, 0, depth)
        if isinstance(event, yaml.MappingStartEvent):
            return self.table(depth)
        items = Items()
        while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
            items.places.append(self.place(item))
            items.append(self.node(item, depth + 1))
            if len(items) > MAX_ENTRIES:
                raise _too_long(items.places[-1])
        return items

    def table(self, depth: int) -> Table:
        table, merged, before, locants = Table(), [], None, ""
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            place = self.place(event)
            key, value = self.node(event, depth + 1), self.node(next(self.events), depth + 1)
            if not isinstance(key, str):
                raise invalid("syntax", place, "A key is a list or a mapping here.", "Put quotes around the name.")
            if value == "" and key.endswith(tuple("123456789Nn")) and self.following(_REST_OF_CHEMICAL, event):
                locants += f"{key},"
                continue
            key, locants = locants + key, ""
            if value == "" and isinstance(before, str) and before not in NOTHING and not self.following(" *:", event):
                _check_lone_key(before, key, place)
            if key == "<<":
                merged += (parts := value if isinstance(value, list) else [value])
                if not all(isinstance(part, Table) for part in parts):
                    raise invalid("syntax", place, "`<<` merges mappings only.", "Give it an alias of a mapping.")
            elif key in table:
                message = f"`{key[:200]}` is given twice, here and on {table.places[key].brief}."
                raise invalid("repeated", place, message, "Delete or rename one of them.")
            else:
                table.put(key, value, place)
            if len(table) > MAX_ENTRIES:
                raise _too_long(place)
            before = value
        for part in merged:
            for key in part:
                if key not in table:
                    table.put(key, part[key], part.places[key])
        return table


# Inside { }, YAML parts `1,4-dioxane` at its comma.
_REST_OF_CHEMICAL = r"(?:,(?:[1-9]\d?|[Nn])'?){1,12}-[A-Za-z]"


def _is_numeral(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]++(?:[eE][-+]?\d++)?", text))


def _check_lone_key(before: str, key: str, place: Place) -> None:
    """Inside { }, what follows a comma is a new key, even where the writer meant the value to go on."""
    if re.search("[:=]", key):
        message = f"`{key[:60]}` is read as one word, not as a key and its value."
        raise invalid("syntax", place, message, "Write `key: value`, with a space after the colon.")
    if key[:1].isdigit() and _is_numeral(before):
        message = f"`{before},{key}` has a comma, which could be a decimal comma or a thousands separator."
        raise invalid("comma", place, message, "Write numbers with a decimal point and no separators.")
    message = f"Inside {{ }}, the comma after `{before[:60]}` ends a value, which leaves `{key[:60]}` on its own."
    raise invalid("comma", place, message, "Join a route with `->`, quote text that holds a comma, or add `: value`.")
