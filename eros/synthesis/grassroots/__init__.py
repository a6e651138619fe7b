"""The search for a new network, from streams and utilities alone."""

from eros.findings import invalid
from eros.flowsheet.limits import too_large
from eros.flowsheet.network import Network
from eros.solve.effort import Effort
from eros.synthesis.candidates import Candidate
from eros.synthesis.grassroots.problem import problem_for
from eros.synthesis.rules import Rules

MAX_STREAMS = 200


def search(network: Network, rules: Rules, *, top: int, seed: int, jobs: int, effort: Effort) -> list[Candidate]:
    """Up to `top` designs, the cheapest first, no two of which have the same matches."""
    source = network.source
    if len(network.streams) > MAX_STREAMS:
        fix = "Split the site into plants, and synthesise each."
        raise too_large(source.place("streams"), "A problem to synthesise", MAX_STREAMS, "streams", fix)
    if source.sheet.scenarios:
        message = "A new network is sought for one operating case, and this flowsheet has `scenarios`."
        fix = "Synthesise without them, add them to the design, and run `eros synthesize --max-new N` on that."
        raise invalid("unsupported", source.place("scenarios"), message, fix)
    problem = problem_for(network, rules)
    from eros.synthesis.grassroots.rounds import Rounds  # this compiles, or loads what has been compiled

    return Rounds(problem, source, rules, top, seed, effort).run(jobs)
