"""What has moved between a recorded result and a new one."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from eros.studies.regression.results import Change
from eros.studies.solving import Data

TEMPERATURES = ("hot_in", "hot_out", "cold_in", "cold_out", "t_in", "t_out")
_COSTS = ("cost", "total", "capital", "operating")
_SMALL = 1e-3  # of the largest value of its kind; a smaller value is judged as if it had this size


class Tolerances(NamedTuple):
    """Shares of the recorded value: of the total cost, and of everything else."""

    design: float
    cost: float


class _Part(NamedTuple):
    values: dict[str, Any]
    exchangers: list[str]


def changes_between(recorded: Data, now: Data, tolerances: Tolerances) -> list[Change]:
    if "cost" not in recorded or "cost" not in now:
        is_same = recorded["status"] == now["status"]
        return [] if is_same else [Change("status", recorded["status"], now["status"], None, [])]
    if recorded["units"] != now["units"]:
        return [Change("units", recorded["units"], now["units"], None, [])]
    before, after = _parts(recorded), _parts(now)
    sizes = _sizes(before)
    is_cost_moved = abs(now["cost"]["total"] - (total := recorded["cost"]["total"])) > tolerances.cost * abs(total)

    def has_moved(key: str, old: Any, new: Any) -> bool:
        if key == "total":
            return bool(is_cost_moved)
        if isinstance(old, str) or key == "shells":
            return bool(old != new)
        # Where the total has moved, the parts that account for it are wanted, however wide their own tolerance.
        tolerance = min(tolerances) if is_cost_moved and key in _COSTS else tolerances.design
        size = sizes[_kind(key)] if key in TEMPERATURES else max(abs(old), _SMALL * sizes[_kind(key)])
        return bool(abs(new - old) > tolerance * size)

    changes = []
    for path, part in (before | after).items():
        if path not in before or path not in after:
            old, new = ("present" if path in parts else "absent" for parts in (before, after))
            changes.append(Change(path, old, new, None, part.exchangers))
            continue
        for key, value in part.values.items():
            if (was := before[path].values.get(key)) is not None and value is not None and has_moved(key, was, value):
                has_share = was and key not in TEMPERATURES and not isinstance(was, str)
                relative = (value - was) / abs(was) if has_share else None
                changes.append(Change(f"{path}.{key}", was, value, relative, part.exchangers))
    return changes


def _kind(key: str) -> str:
    return "temperature" if key in TEMPERATURES else "cost" if key in _COSTS else key


def _sizes(parts: dict[str, _Part]) -> dict[str, float]:
    """The largest value of each kind; for temperatures, whose zero is arbitrary, their span."""
    kinds: dict[str, list[float]] = {}
    for part in parts.values():
        for key, value in part.values.items():
            if isinstance(value, int | float):
                kinds.setdefault(_kind(key), []).append(value)
    return {
        kind: max(max(values) - min(values), 1.0) if kind == "temperature" else max(map(abs, values))
        for kind, values in kinds.items()
    }


def _parts(result: Data) -> dict[str, _Part]:
    parts = {"cost": _Part(result["cost"], [])}
    parts |= {f"equipment.{name}": _Part(row, [name]) for name, row in result.get("equipment", {}).items()}
    parts |= dict(_operation(result))
    for name, scenario in result.get("scenarios", {}).items():
        for path, part in _operation(scenario):
            parts[f"scenarios.{name}.{path}"] = part
            if yearly := parts.get(path):  # a utility, whose users only the scenarios know
                yearly.exchangers.extend(user for user in part.exchangers if user not in yearly.exchangers)
    return parts


def _operation(result: Data) -> Iterator[tuple[str, _Part]]:
    exchangers = result.get("exchangers") or {}
    users: dict[str, list[str]] = {}
    for name, row in exchangers.items():
        # The ports of an idle exchanger mean nothing.
        values = {key: value for key, value in row.items() if row.get("duty") or key not in TEMPERATURES}
        yield f"exchangers.{name}", _Part(values, [name])
        for owner in dict.fromkeys((row["hot"], row["cold"])) if row.get("duty") else ():
            users.setdefault(owner, []).append(name)
    for section in ("utilities", "streams"):
        for name, row in (result.get(section) or {}).items():
            yield f"{section}.{name}", _Part(row, users.get(name, []))
    segments = result.get("segments") or []
    leaving = Counter((row["stream"], row["from"]) for row in segments)
    for row in segments:
        if row["from"] == "in" or leaving[row["stream"], row["from"]] > 1:  # the other flows follow from these
            fed = [name for name in [row["to"].partition(".")[0]] if name in exchangers]
            link = "in" if row["from"] == "in" else f"{row['from']} -> {row['to']}"
            yield f"segments.{row['stream']}.{link}", _Part({"flow": row.get("flow")}, fed)
