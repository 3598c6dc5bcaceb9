"""The default solver: SciPy's SLSQP.

On problems this small, `minimize` spends as long on its arguments as SLSQP does on solving. So we
call SciPy's compiled routine ourselves, in the releases whose calling convention we have checked.
"""

import numpy as np
import scipy.optimize

from seitphr_tui.control.problem.problem import Plan
from seitphr_tui.control.solvers.subproblem import Subproblem
from seitphr_tui.model.parameters import Array

CHECKED_RELEASES = ("1.16.", "1.17.")
_MAX_ITERATIONS = 100
_FAR = 0.08  # in our scaling, where a step gains about its length squared
_DONE, _WANTS_VALUES, _WANTS_DERIVATIVES = 0, 1, -1
_FRESH_STATE = dict.fromkeys(("alpha", "f0", "gs", "h1", "h2", "h3", "h4", "t", "t0"), 0.0) | {
    **dict.fromkeys(("exact", "inconsistent", "reset", "iter", "line", "meq", "mode"), 0),
    "itermax": _MAX_ITERATIONS,
}


def solve_with_slsqp(subproblem: Subproblem, tolerance: float) -> Plan:
    direct = scipy.__version__.startswith(CHECKED_RELEASES) and subproblem.row_count
    x, multipliers, converged = (_directly if direct else _by_minimize)(subproblem, tolerance)
    if not np.isfinite(x @ x + multipliers @ multipliers):
        return subproblem.answer(subproblem.start, np.zeros(len(multipliers)), False)
    return subproblem.answer(x, multipliers, converged)


def _by_minimize(subproblem: Subproblem, tolerance: float) -> tuple[Array, Array, bool]:
    result = scipy.optimize.minimize(
        subproblem.objective,
        subproblem.start,
        jac=subproblem.gradient,
        method="SLSQP",
        bounds=scipy.optimize.Bounds(subproblem.lower, subproblem.upper),
        constraints={"type": "ineq", "fun": subproblem.constraints, "jac": subproblem.jacobian},
        options={"ftol": tolerance, "maxiter": _MAX_ITERATIONS},
    )
    return result.x, result.multipliers, bool(result.success)


def _directly(subproblem: Subproblem, tolerance: float) -> tuple[Array, Array, bool]:
    """A bound costs SLSQP as much as a limit does, so it first tries without those far away."""
    lower, upper, start = subproblem.lower, subproblem.upper, subproblem.start
    near = (
        np.where(start - lower < _FAR, lower, np.nan),
        np.where(upper - start < _FAR, upper, np.nan),
    )
    found = _iterated(subproblem, tolerance, *near) or _iterated(
        subproblem, tolerance, lower, upper
    )
    assert found is not None
    return found


def _iterated(
    subproblem: Subproblem, tolerance: float, lower: Array, upper: Array
) -> tuple[Array, Array, bool] | None:
    """None if a step crosses a bound that was left out, as NaN."""
    x, size, rows = subproblem.start.copy(), len(lower), subproblem.row_count
    state = _FRESH_STATE | {"acc": tolerance, "tol": 10 * tolerance, "m": rows, "n": size}
    multipliers, indices = np.zeros(rows + 2 * size + 2), np.zeros(rows + 2 * size + 2, np.int32)
    work = np.zeros(9 * size * size + 3 * rows * size + 9 * rows + 36 * size + 28)
    # The routine returns whenever it wants the functions or their derivatives at `x`.
    while True:
        if state["mode"] != _WANTS_DERIVATIVES:
            objective, constraints = subproblem.objective(x), subproblem.constraints(x)
        if state["mode"] != _WANTS_VALUES:
            gradient, jacobian = subproblem.gradient(x), np.asfortranarray(subproblem.jacobian(x))
        given = objective, gradient, jacobian, constraints, x, multipliers, lower, upper
        scipy.optimize._slsqplib.slsqp(state, *given, work, indices)
        if state["mode"] not in (_WANTS_VALUES, _WANTS_DERIVATIVES):
            return x, multipliers[:rows], state["mode"] == _DONE
        if (
            state["mode"] == _WANTS_VALUES
            and lower is not subproblem.lower
            and subproblem.is_outside(x)
        ):
            return None
