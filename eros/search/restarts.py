"""The methods `complex` and `sqp`: descents in the active-set loop, from one feasible point after another."""

from eros.solve.active_set import Descent, complex_inner, sqp_inner
from eros.solve.effort import Design, total_cost
from eros.solve.feasible import Finder
from eros.solve.windows import Streams

_WINDOW = {"complex": 32, "sqp": 100}  # exchangers; a larger network is taken a window at a time
_ROUGH, _FINE = 1e-4, 1e-12  # of the cost
_SHAKEN = 16  # exchangers that one restart disturbs
_RESTARTS = 24  # for each such part of the network
_WORK = 2_000_000  # likewise; no restart begins after it is spent


def descend(finder: Finder, design: Design, method: str, precision: float = _FINE) -> Design:
    """The local optimum that a descent from the design reaches."""
    windows, effort = finder.windows, finder.effort
    if len(finder.model.equipment) <= _WINDOW[method]:
        found = _descend_in(finder, windows.everything, design, method, precision)
        # What fell idle on the way stays so until a descent ends. The next one may find that it pays after all.
        while precision < _ROUGH and found.off != design.off and _is_cheaper(finder, found, design):
            design, found = found, _descend_in(finder, windows.everything, found, method, precision)
        return found
    precision = max(precision, 1e-7)
    for _ in range(6):
        waiting, before = dict.fromkeys(windows.everything), total_cost(finder.problem, design)
        while waiting and not effort.should_stop():
            streams = windows.around(next(iter(waiting)), design.off, _WINDOW[method] * 3 // 4, finder.draw)
            design = _descend_in(finder, streams, design, method, precision)
            waiting = {stream: None for stream in waiting if stream not in streams}
        if total_cost(finder.problem, design) > before - 10 * precision * abs(before):
            break
    return design


def _is_cheaper(finder: Finder, found: Design, design: Design) -> bool:
    cost = total_cost(finder.problem, design)
    return total_cost(finder.problem, found) < cost - _ROUGH * abs(cost)


def _descend_in(finder: Finder, streams: Streams, design: Design, method: str, precision: float) -> Design:
    inner = complex_inner if method == "complex" else sqp_inner(finder.windows.reduced(streams))
    problem, point = finder.windows.problem(streams), list(design.point)
    # An idle exchanger that could keep its approach starts in service, so that the Kuhn-Tucker test may release it.
    for equation in problem.equations:
        if equation.defines is not None and equation.defines not in finder.model.inputs:
            point[equation.defines] = equation.solver(equation.defines)(point)
    off = finder.blocked(point) & design.off | design.off.difference(problem.switches)
    is_local = precision < _ROUGH  # a rough descent explores; a fine one stays in the valley that it is given
    found = Descent(problem, Design(point, off), finder.effort, finder.draw, precision).run(inner, is_local)
    # One that is stopped early may still be paying for the exchangers that it put in service.
    found = min(found, design, key=lambda each: total_cost(finder.problem, each))
    finder.effort.found(total_cost(finder.problem, found))
    return found


def search_with_restarts(finder: Finder, first: Design, method: str) -> tuple[Design, int]:
    """The best of several descents, and the evaluations spent when the first of them had ended."""
    windows, effort, draw = finder.windows, finder.effort, finder.draw
    best = descend(finder, first, method, _ROUGH)
    first_evaluations, parts = effort.evaluations, max(len(finder.model.equipment) / _SHAKEN, 1)
    budget = effort.work + _WORK * parts
    for number in range(round(_RESTARTS * parts)):
        if effort.should_stop() or effort.work > budget:
            break
        streams = windows.around(draw.choice(windows.everything), best.off, _SHAKEN, draw)
        shaken = _shaken(finder, best, streams, is_near=number % 3 > 0)
        is_whole = streams == windows.everything
        if start := (is_whole and finder.by_holding(*shaken)) or finder.repair(*shaken):
            found = _descend_in(finder, streams, start, method, _ROUGH)
            best = min(best, found, key=lambda design: total_cost(finder.problem, design))
    return descend(finder, best, method), first_evaluations


def _shaken(finder: Finder, design: Design, streams: Streams, is_near: bool) -> Design:
    """The design with new decisions and switches in one window, not yet feasible. A near one keeps some of each."""
    problem, draw = finder.windows.problem(streams), finder.draw
    point, scattered = list(design.point), finder.scattered(design.point)
    share = draw.uniform(0.1, 0.6) if is_near else 1.0
    for variable in problem.unknowns:
        point[variable] += share * (scattered[variable] - point[variable])
    opened = [switch for switch in problem.switches if not is_near or draw.random() < 0.5]
    closed = [switch for switch in problem.switches if draw.random() < 1.5 / len(problem.switches)]
    return Design(point, finder.model.with_implied(design.off.difference(opened).union(closed)))
