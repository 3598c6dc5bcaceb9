"""The solver for large problems: line-search SQP whose quadratic programs go to DAQP.

SLSQP solves each quadratic program from nothing, at a cost that grows with the cube of the size.
DAQP starts from the last active set. See Nocedal and Wright, Numerical Optimization, section 18.4.
"""

from collections.abc import Callable

import numpy as np

from seitphr_tui.control.problem.problem import Plan
from seitphr_tui.control.solvers.quadratic import solve_quadratic
from seitphr_tui.control.solvers.subproblem import Subproblem
from seitphr_tui.model.parameters import Array

_MAX_ITERATIONS = 60
_MAX_RESTORATIONS, _BRISK_FALL = 8, 0.2
_MOST_CONFLICTS = 2  # in a row, after which the limits are taken to be out of reach
_FEASIBLE = 5e-6
_LOOSE = 1e-6
_TRUSTED_VIOLATION = 0.5  # beyond it lies a full outbreak, whose slopes lead nowhere
_SUFFICIENT_DECREASE = 1e-4
_SHORTEST_STEP = 1e-3
_ROUNDING = 2e-8
# Where deep cuts make the problem non-convex, it can creep on for ever, for next to nothing.
_STALL_ITERATIONS, _STALL_GAIN = 6, 3e-5
_DAMPING = 0.2
# Above this size the Hessian is a multiple of the identity, which DAQP need not factorise.
_MOST_VARIABLES_FOR_BFGS = 160


def solve_with_sqp(subproblem: Subproblem, tolerance: float, tick: Callable[[], None]) -> Plan:
    """Step until one promises less than `tolerance`. That last step needs no new derivatives."""
    point = _Point(subproblem, subproblem.start)
    size = len(point.x)
    hessian, coupling = np.eye(size), subproblem.coupling(point.x)
    if coupling is not None:
        hessian += coupling
    duals = np.zeros(size + len(point.constraints))
    multipliers = penalties = duals[size:]
    is_dense = size <= _MOST_VARIABLES_FOR_BFGS or coupling is not None
    update = _bfgs_update if is_dense else _scalar_update
    lagrangians: list[float] = []
    converged, conflicts, stall_gain = False, 0, max(_STALL_GAIN, 2 * tolerance)
    gradient, jacobian = subproblem.gradient(point.x), subproblem.jacobian(point.x)
    for _ in range(_MAX_ITERATIONS):
        tick()
        found = _quadratic_step(point, hessian, gradient, jacobian, duals)
        if found is None:
            break
        step, duals, conflict = found
        conflicts = conflicts + 1 if conflict else 0
        if conflicts > _MOST_CONFLICTS:
            break
        multipliers = np.maximum(-duals[size:], 0)
        gain = abs(gradient @ step) + multipliers @ np.abs(point.constraints)
        lagrangians.append(point.objective - float(multipliers @ point.constraints))
        recent = lagrangians[-_STALL_ITERATIONS:]
        stalled = len(recent) == _STALL_ITERATIONS and max(recent) - min(recent) < stall_gain
        converged = bool(gain < tolerance or stalled)
        penalties = np.maximum(1.5 * multipliers, (penalties + 1.5 * multipliers) / 2)
        better = _line_search(point, step, float(gradient @ step), penalties)
        if converged or better is None:
            point, converged = better or point, converged or bool(gain < stall_gain)
            break
        old_slope = gradient - multipliers @ jacobian
        gradient, jacobian = subproblem.gradient(better.x), subproblem.jacobian(better.x)
        update(hessian, better.x - point.x, gradient - multipliers @ jacobian - old_slope)
        point = better
    point = _restored(point, jacobian)
    return subproblem.answer(point.x, multipliers, converged and point.worst <= _FEASIBLE)


class _Point:
    def __init__(self, subproblem: Subproblem, x: Array) -> None:
        self.subproblem, self.x = subproblem, x
        self.objective, self.constraints = subproblem.objective(x), subproblem.constraints(x)
        self.violations = np.maximum(-self.constraints, 0)
        self.worst = float(self.violations.max(initial=0.0))

    def moved(self, step: Array) -> "_Point":
        return _Point(self.subproblem, self.x + step)


def _quadratic_step(
    point: _Point, hessian: Array, gradient: Array, jacobian: Array, duals: Array
) -> tuple[Array, Array, bool] | None:
    """The step, its duals, and whether the linearised limits conflict. Then some excess stays."""
    subproblem = point.subproblem
    upper = subproblem.upper - point.x
    # DAQP's tolerance is on rows of length 1, and a scarce test cap makes for very steep rows.
    sharp = min(_FEASIBLE / np.abs(jacobian).max(initial=1.0), _LOOSE)
    for kept, tolerance in ((0.0, sharp), (0.0, _LOOSE), (0.5, _LOOSE), (1.0, _LOOSE)):
        lower = np.append(subproblem.lower - point.x, -point.constraints - kept * point.violations)
        if found := solve_quadratic(hessian, gradient, jacobian, lower, upper, duals, tolerance):
            return *found, kept > 0
        duals = np.zeros_like(duals)
    return None


def _line_search(point: _Point, step: Array, slope: float, penalties: Array) -> _Point | None:
    """Backtrack until the objective plus the penalised violations has fallen enough."""
    merit = point.objective + penalties @ point.violations + _ROUNDING
    promised = _SUFFICIENT_DECREASE * min(slope - float(penalties @ point.violations), 0.0)
    length = 1.0
    while length >= _SHORTEST_STEP:
        trial = point.moved(length * step)
        trusted = trial.worst <= max(point.worst, _TRUSTED_VIOLATION)
        if trusted and trial.objective + penalties @ trial.violations <= merit + length * promised:
            return trial
        length /= 3
    return None


def _restored(point: _Point, jacobian: Array) -> _Point:
    """The nearest point within the limits, as far as Newton's method finds one.

    The `jacobian` of a nearby point serves for as long as the violation falls briskly.
    """
    size, is_fresh = len(point.x), False
    duals = np.zeros(size + len(jacobian))
    for _ in range(_MAX_RESTORATIONS):
        if point.worst <= _FEASIBLE:
            break
        found = _quadratic_step(point, np.eye(size), np.zeros(size), jacobian, duals)
        if found is None or found[2]:
            break
        trial = point.moved(found[0])
        is_slow = trial.worst > _BRISK_FALL * point.worst
        if trial.worst < point.worst:
            point = trial
        elif is_fresh:
            break
        if is_fresh := is_slow:
            jacobian = point.subproblem.jacobian(point.x)
    return point


def _bfgs_update(hessian: Array, step: Array, change: Array) -> None:
    """Powell's damped BFGS update, in place."""
    predicted = hessian @ step
    expected, found = step @ predicted, step @ change
    if expected < 1e-20:
        return
    if found < _DAMPING * expected:
        share = (1 - _DAMPING) * expected / (expected - found)
        change = share * change + (1 - share) * predicted
    hessian += np.outer(change, change / (step @ change))
    hessian -= np.outer(predicted, predicted / expected)


def _scalar_update(hessian: Array, step: Array, change: Array) -> None:
    """Barzilai and Borwein's curvature along the step, kept near the last one, in place."""
    if (squared := step @ step) > 1e-20:
        last = hessian[0, 0]
        np.fill_diagonal(hessian, np.clip(step @ change / squared, max(last / 2, 0.05), 4 * last))
