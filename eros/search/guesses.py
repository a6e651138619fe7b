"""The design that a flowsheet's guesses describe, when they are valid but for their rounding."""

import random
from contextlib import suppress

from eros.equations.relations import Point
from eros.flowsheet.network import Network
from eros.procedure.diagnose import Diagnosis
from eros.procedure.posed import Posed
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.effort import Effort
from eros.solve.feasible import Finder
from eros.solve.verify import verify
from eros.solve.windows import Windows


def has_guesses(network: Network) -> bool:
    """Whether every duty is guessed or fixed, and one at least is guessed."""
    duties = [data.specs.get("duty") for data in network.exchangers.values()]
    is_guessed = [duty.guess is not None for duty in duties if duty and (duty.fixed or duty.guess is not None)]
    return len(is_guessed) == len(duties) and any(is_guessed)


def near_guesses(posed: Posed) -> Point | None:
    """It depends on no seed and no clock, so whoever reads the file finds the same design."""
    whole, point = posed.whole.model, list[float]()
    with suppress(*NUMERICAL_FAILURES):
        for case in posed.cases:
            model = case.model
            implied = verify(model, list(model.start)).point
            start = [
                guess if v in model.specs or not abs(value) < 1e30 else value
                for v, (guess, value) in enumerate(zip(model.start, implied))
            ]
            if (found := _near(case, start)) is None:
                return None
            point += found
        point += whole.start[len(point) :]
        return _near(posed.whole, point) if whole.parts and whole.network.source.sheet.shared else point
    return None


def _near(diagnosis: Diagnosis, point: Point) -> Point | None:
    finder = Finder(Windows(diagnosis.model), diagnosis.procedure, Effort(), random.Random(0))
    diagnosis.procedure.solve(point)
    design = finder.accepted(point) or finder.repair(point, finder.blocked(point))
    return design.point if design else None
