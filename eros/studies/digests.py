"""Digests of a study's inputs. Checkpoints and results store them, so a change here makes those look foreign."""

import hashlib
import json
from typing import Any

from pydantic import BaseModel

from eros.flowsheet.paths import SECTIONS
from eros.flowsheet.read import Source
from eros.studies.solving import leaves


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()


def inputs_digest(source: Source, is_operated: bool, reads_ranges: bool = False) -> str:
    """Of what a study depends on, so that a report can tell whether a stored one is of its flowsheet.

    Layout and title do not count. A network that `is_operated` has no scenarios, and a design no uncertainty,
    unless its study `reads_ranges` from there.
    """
    unused = {"scenarios", "sizing", "shared"} if is_operated else set() if reads_ranges else {"uncertainty"}
    unused |= {"eros", "title", "synthesis"}
    inputs = {key: value for key, value in _stated(source.sheet).items() if key not in unused}
    return digest(json.dumps(inputs, sort_keys=True, default=_stated))[:16]


def _stated(entry: object) -> Any:
    """Without the defaults, so that a key which a later version adds changes no digest."""
    if not isinstance(entry, BaseModel):
        return repr(entry)
    return {key: value for key, value in entry if key in entry.model_fields_set}


def flowsheet_identity(source: Source) -> dict[str, str]:
    """Each input by its path, settings included, so that a refused resume can name the one that changed."""
    inputs = {".".join(path[path[0] in SECTIONS :] or path): str(value) for path, value in leaves(source.tree)}
    return {"the flowsheet": digest(source.tree), **inputs}
