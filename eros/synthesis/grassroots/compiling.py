"""Compiling with numba, by the functions' own annotations, so that each is compiled once."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pickle import UnpicklingError
from typing import Any, TypeVar, cast, get_type_hints

from numba import njit
from numba.core import event, types

from eros.synthesis.grassroots.layout import Integers, Table, Tensor, Vector, Whole

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TYPES = {
    bool: types.boolean,
    int: types.int64,
    float: types.float64,
    Vector: types.float64[::1],
    Table: types.float64[:, ::1],
    Tensor: types.float64[:, :, ::1],
    Whole: types.int64[::1],
    Integers: types.int64[:, ::1],
}


def _compile(function: _Function, is_inner: bool) -> _Function:
    """The machine code is kept on disk where that can be written.

    numba only notices a change in a function's own file. After editing one, delete the package's `__pycache__`.
    """
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_TYPES[hint] for name, hint in hints.items() if name != "return")
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": is_inner}
    try:
        return cast(_Function, njit(signature, cache=True, **options)(function))
    except (RuntimeError, OSError, EOFError, UnpicklingError):  # nowhere to keep it, or what was kept is damaged
        return cast(_Function, njit(signature, **options)(function))


def compiled(function: _Function) -> _Function:
    """For compiled callers only, which saves a quarter of the time to compile. A call from Python would crash."""
    return _compile(function, True)


def compiled_for_python(function: _Function) -> _Function:
    return _compile(function, False)


def while_compiling(step: Callable[[], None]) -> AbstractContextManager[object]:
    """Calls `step` many times a second while code is compiled, and never where it is only loaded."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            step()

        def on_end(self, _: object) -> None:
            """Once for each pass is enough."""

    return cast(AbstractContextManager[object], event.install_listener("numba:run_pass", Listener()))
