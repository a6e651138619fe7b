"""Reading the JSON of another command, and saying where it is damaged or belongs to another flowsheet."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import ConfigDict, TypeAdapter, ValidationError

from eros.findings import Finding, InvalidInput, Place, invalid, listing, warning
from eros.page.subject import Stated
from eros.report.results import Data
from eros.solve.start import check_header, load_result

T = TypeVar("T")

WRITE_AGAIN = "Give --result the JSON that a command such as `eros optimize --json` wrote for this flowsheet."
_LARGEST = 1e100
FINITE = ConfigDict(allow_inf_nan=False)


def load(place: Place) -> Data:
    try:
        return load_result(place)
    except InvalidInput as problem:
        fault = problem.findings[0]
        if fault.code != "bad-start":
            raise
        raise InvalidInput(replace(fault, code="bad-result", fix=WRITE_AGAIN)) from None


def foreign(place: Place, what: str) -> InvalidInput:
    fix = "Give the flowsheet and the --set options that it was made with, or make it again."
    return invalid("bad-result", place, f"This result does not belong to the flowsheet: {what}.", fix)


def damaged(place: Place, what: str) -> InvalidInput:
    return invalid("bad-result", place, f"This result is damaged: {what}.", WRITE_AGAIN)


def unchecked(place: Place, subject: str, checked: str) -> Finding:
    message = f"{subject} is shown as it was stored, and was not worked out again. {checked}."
    return Finding("unchecked", "note", str(place), message, "Run it again if the flowsheet has changed since.")


def check_origin(data: Data, stated: Stated, place: Place) -> list[Finding]:
    """Refuse a newer format and other units. Another title is only a warning."""
    check_header({"eros": data.get("eros")}, stated.units.name, place)
    if (units := data.get("units", stated.units.name)) != stated.units.name:
        raise foreign(place, f"it is in {str(units)[:20]} units, and the flowsheet in {stated.units.name} units")
    if (title := data.get("title", stated.source.sheet.title)) == stated.source.sheet.title:
        return []
    message = f"The result has the title `{str(title)[:100]}`, which is not the flowsheet's."
    return [warning("result-differs", place, message, "Check that it is the right one.")]


def check_names(theirs: Collection[str], ours: Collection[str], things: str, place: Place) -> None:
    if strangers := [name for name in theirs if name not in ours]:
        raise foreign(place, f"the flowsheet's {things} do not include {listing(strangers, 'or', most=6)}")
    if lacking := [name for name in ours if name not in theirs]:
        raise foreign(place, f"its {things} do not include {listing(lacking, 'or', most=6)}")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    """Of a tuple that holds one, since a dataclass takes no settings of its own."""
    return TypeAdapter(tuple[kind], config=FINITE)


def parsed(kind: type[T], data: object, place: Place, key: str = "") -> T:
    """The JSON as the type that wrote it. `key` is where `data` stands in the file."""
    try:
        found: T = _adapter(cast(Hashable, kind)).validate_python((data,))[0]
    except ValidationError as problem:
        fault = problem.errors()[0]
        path = ".".join(filter(None, [key, *map(str, fault["loc"][1:])]))[:200]
        cause = "is missing" if fault["type"].startswith("missing") else "has the wrong kind of value"
        raise damaged(place, f"`{path}` {cause}") from None
    return found


def check_numbers(data: object, place: Place) -> None:
    """Python reads NaN, Infinity and numbers of any size as JSON, but no command writes them."""
    waiting = [data]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict | list):
            waiting += value.values() if isinstance(value, dict) else value
        elif isinstance(value, int | float) and not abs(value) < _LARGEST:
            raise damaged(place, "it holds NaN, Infinity or a number far too large")
