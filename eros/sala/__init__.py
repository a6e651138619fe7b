"""The method `sala`: the separable augmented Lagrangian, over the parts of a network or over its scenarios."""

from collections.abc import Sequence
from dataclasses import replace

from eros.equations.parts import stream_parts
from eros.equations.relations import Point
from eros.procedure.posed import Posed
from eros.sala.cases import search_cases
from eros.sala.plants import search_plants
from eros.search.optimise import NoDesign, Run
from eros.search.scenarios import optimise_cases
from eros.solve.effort import Design, total_cost


def optimise_in_parts(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    found = _searched(posed, starts, replace(run, method="auto"))
    run.effort.stopped_by = run.effort.stopped_by or run.effort.hurried_by
    return found


def _searched(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    if len(posed.cases) > 1:
        return (optimise_cases if run.parts == 1 else search_cases)(posed, starts, run)
    finder = run.finder(posed.cases[0])
    if not isinstance(first := run.first_design(finder, starts[0]), Design):
        return NoDesign(first, posed.cases[0], posed.names[0])
    run.effort.found(total_cost(finder.problem, first))
    return search_plants(finder, first, stream_parts(finder.model, run.parts), run).point
