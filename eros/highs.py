"""The one way to the linear solver."""

from typing import Any


def new_highs(**options: float | str) -> Any:
    """A quiet solver on one thread: HiGHS keeps the count of its first run, and its threads do not survive a fork."""
    import highspy

    solver = highspy.Highs()  # noqa: TID251
    for option, value in (options | {"output_flag": False, "threads": 1}).items():
        solver.setOptionValue(option, value)
    return solver
