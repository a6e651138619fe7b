"""The gap of `eros certify` against time, beside SCIP's on a plain formulation, from 4 to 100 exchangers.

The two run at the same time, on one core each, and neither's start-up counts. Both gaps are from the cost of eros's
design, which the checker recomputes. The time of eros includes its search for that design.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from math import inf
from pathlib import Path

from benchmarks.common import ROOT, Case, Sheet, machine, parser, progress, publish, shown, table
from benchmarks.peer_scip import bounds_at
from eros import certify
from tests.reference.checker import check
from tests.reference.network import load

GAP = 0.001
CASES = [
    Case(matches, 2000 + matches, ("retrofit",) * (number % 3 == 2))
    for number, matches in enumerate((4, 7, 10, 14, 26, 52))
]


def ours(sheet: Sheet, path: Path, times: list[float]) -> tuple[list[float], float | None, float]:
    """The bound at each of the times, when the gap closed if it did, and the cost."""
    began, seen = time.perf_counter(), [(0.0, -inf)]

    def note(_cost: float | None, bound: float | None, _gap: float | None) -> None:
        if bound is not None and bound > seen[-1][1]:
            seen.append((time.perf_counter() - began, bound))

    found = certify(path, gap=GAP, time_limit=times[-1], progress=note)
    note(None, found.lower_bound, None)
    faults, cost = check(sheet, found.to_dict())
    if faults:
        raise SystemExit(f"{path.name}: {faults[0]}")
    bounds = [max(bound for at, bound in seen if at <= seconds) for seconds in times[:-1]] + [seen[-1][1]]
    return bounds, time.perf_counter() - began if found.verdict == "global" else None, cost


def compared(name: str, sheet: Sheet, path: Path, times: list[float]) -> list[object]:
    with ProcessPoolExecutor(1) as pool:
        peer = pool.submit(bounds_at, sheet, times, GAP)
        *own, cost = ours(sheet, path, times)
        row: list[object] = [name, len(sheet["exchangers"])]
        for bounds, closed in (own, peer.result()):
            row.append(" / ".join(shown(100 * (1 - bound / cost) if bound > -1e19 else inf, ".1f") for bound in bounds))
            row.append(shown(inf if closed is None else closed, ".1f"))
    progress(" ".join(map(str, row)))
    return row


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seconds", type=float, nargs="+", default=[5, 20, 60], help="when the gaps are read")
    times = sorted(options.parse_args().seconds)
    rows = [compared("Shah's fig. 2", load(path := ROOT / "flowsheets/shah-fig-2.yaml"), path, times)]
    for case in CASES:
        with case.written() as (sheet, path):
            rows.append(compared(case.name, sheet, path, times))
    at = f"gap at {' / '.join(f'{seconds:g}' for seconds in times)} s (%)"
    header = "network", "exchangers", f"eros: {at}", "closed (s)", f"SCIP: {at}", "closed (s)"
    publish(machine("highspy", "pyscipopt"), table(header, rows))


if __name__ == "__main__":
    main()
