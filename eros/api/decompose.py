"""Dividing a network into subsystems."""

import time
from dataclasses import replace

from eros.api import FilePath, Settings
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from eros.studies.decomposition.naming import decomposition_of
from eros.studies.decomposition.results import Decomposition


def decompose(
    flowsheet: FilePath, *, settings: Settings = None, parts: int | None = None, seed: int = 0
) -> Decomposition:
    """Find the subsystems of a network, and what links them. The arguments are the options of `eros decompose`."""
    began = time.monotonic()
    found = decomposition_of(pose(operating_cases(read(flowsheet, settings or {}))).whole.model, parts, seed)
    return replace(found, stats={"seed": seed, "seconds": round(time.monotonic() - began, 3)})
