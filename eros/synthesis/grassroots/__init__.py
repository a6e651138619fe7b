"""The search for a new network, from streams and utilities alone."""

from eros.findings import Finding, invalid
from eros.flowsheet.limits import too_large
from eros.flowsheet.network import Network
from eros.solve.effort import Effort
from eros.synthesis.candidates import Candidate
from eros.synthesis.grassroots.problem import problem_for
from eros.synthesis.rules import Rules

MAX_STREAMS = 200
_NOTABLE = 0.25  # of the time limit


class _Abandoned(BaseException):
    """Unlike an `Exception`, it passes through the compiler."""


def search(
    network: Network, rules: Rules, *, top: int, seed: int, jobs: int, effort: Effort
) -> tuple[list[Candidate], list[Finding]]:
    """Up to `top` designs, the cheapest first, no two of which have the same matches; and notes on the run."""
    source = network.source
    if len(network.streams) > MAX_STREAMS:
        fix = "Split the site into plants, and synthesise each."
        raise too_large(source.place("streams"), "A problem to synthesise", MAX_STREAMS, "streams", fix)
    if source.sheet.scenarios:
        message = "A new network is sought for one operating case, and this flowsheet has `scenarios`."
        fix = "Synthesise without them, add them to the design, and run `eros synthesize --max-new N` on that."
        raise invalid("unsupported", source.place("scenarios"), message, fix)
    problem = problem_for(network, rules)
    from eros.synthesis.grassroots.compiling import while_compiling

    times = []

    def step() -> None:
        """A time limit does not end it, since a design that is late is worth more than none."""
        times.append(effort.seconds)
        if effort.is_interrupted():
            raise _Abandoned

    try:
        with while_compiling(step):
            from eros.synthesis.grassroots.rounds import Rounds  # this compiles, or loads what has been compiled
    except _Abandoned:
        return [], []
    designs, notes = Rounds(problem, source, rules, top, seed, effort).run(jobs), []
    if effort.stopped_by and times and (seconds := times[-1] - times[0]) > _NOTABLE * effort.time_limit:
        message = f"Compiling the search took {seconds:.0f} s of the time."
        fix = "Run it again. If this note comes back, set NUMBA_CACHE_DIR to a folder that can be written."
        notes.append(Finding("compiled", "note", "--time-limit", message, fix))
    return designs, notes
