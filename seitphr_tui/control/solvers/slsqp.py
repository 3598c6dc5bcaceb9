"""The default solver: SciPy's SLSQP."""

import numpy as np
from scipy.optimize import minimize

from seitphr_tui.control.problem.problem import Plan
from seitphr_tui.control.solvers.subproblem import Subproblem

_MAX_ITERATIONS = 100


def solve_with_slsqp(subproblem: Subproblem, tolerance: float) -> Plan:
    result = minimize(
        subproblem.objective,
        subproblem.start,
        jac=subproblem.gradient,
        method="SLSQP",
        bounds=list(zip(subproblem.lower.tolist(), subproblem.upper.tolist(), strict=True)),
        constraints={"type": "ineq", "fun": subproblem.constraints, "jac": subproblem.jacobian},
        options={"ftol": tolerance, "maxiter": _MAX_ITERATIONS},
    )
    if not (np.isfinite(result.x).all() and np.isfinite(result.multipliers).all()):
        return subproblem.answer(subproblem.start, np.zeros(len(result.multipliers)), False)
    return subproblem.answer(result.x, result.multipliers, bool(result.success))
