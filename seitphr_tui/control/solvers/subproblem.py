"""What a solver sees: a few of the plan's entries and of the daily limits, well scaled."""

from typing import NamedTuple

import numpy as np

from seitphr_tui.control.problem.shooting import ShootingProblem
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import Indices, Trajectory

# A limit is held as log((limit + offset) / (load + offset)) >= 0. ICU occupancy grows
# exponentially, so its logarithm is nearly linear; tests are linear in θ, so theirs is flattened.
_OFFSETS = np.array([1e-6, 3.0])
_ROUNDING = 1e-11


class Outcome(NamedTuple):
    x: Array
    multipliers: Array
    converged: bool


class Subproblem:
    """Minimise `objective(x)` within the bounds, subject to `constraints(x) >= 0`.

    The Hessian of the Lagrangian is near the identity, and the objective near 1.
    """

    def __init__(
        self,
        problem: ShootingProblem,
        plan: Array,
        trajectory: Trajectory,
        entries: Indices,
        rows: Indices,
        unit: float,
        curvature: Array,
    ) -> None:
        self._problem, self._entries, self._rows, self._unit = problem, entries, rows, unit
        self._variables = problem.variables(entries)
        self._row_of = np.full(problem.limits.shape, -1, dtype=np.intp)
        self._row_of.put(rows, np.arange(len(rows)))
        limits = problem.limits.take(rows)
        offsets = _OFFSETS[rows // problem.limits[0].size]
        self._offset, self._gain = offsets * limits, 1 + offsets
        self._ceiling = limits + self._offset
        self._stretch = np.sqrt(unit / curvature.take(entries))
        self._bounds = problem.lower.take(entries), problem.upper.take(entries)
        self.lower, self.upper = (bound / self._stretch for bound in self._bounds)
        self.start = plan.take(entries) / self._stretch
        self.plan, self.trajectory = plan, trajectory
        self._at = self.start.tobytes()
        self._derivatives: Array | None = None

    def move_to(self, x: Array) -> None:
        """Make `plan` and `trajectory` those of `x`; cost and constraints share the simulation."""
        if (key := x.tobytes()) != self._at:
            lower, upper = self._bounds
            self.plan = self.plan.copy()
            self.plan.put(self._entries, np.minimum(np.maximum(x * self._stretch, lower), upper))
            self.trajectory = self._problem.predict(self.plan)
            self._at, self._derivatives = key, None

    def settle_at(self, x: Array) -> None:
        """Move to `x`, and put controls that are a rounding error from a bound on it."""
        self.move_to(x)
        values = self.plan.take(self._entries)
        for bound in self._bounds:
            values = np.where(np.abs(values - bound) < _ROUNDING, bound, values)
        self.plan = self.plan.copy()
        self.plan.put(self._entries, values)

    def objective(self, x: Array) -> float:
        self.move_to(x)
        return self._problem.cost(self.plan, self.trajectory) / self._unit

    def constraints(self, x: Array) -> Array:
        self.move_to(x)
        return np.asarray(self._gain * np.log(self._ceiling / self._shifted_loads()))

    def gradient(self, x: Array) -> Array:
        through_loads = self._differentiate(x)[-1]
        direct = self._problem.control_gradient(self.plan).take(self._entries)
        return np.asarray((direct + through_loads) * (self._stretch / self._unit))

    def jacobian(self, x: Array) -> Array:
        loads = self._differentiate(x)[:-1]
        return np.asarray(loads * (-self._gain / self._shifted_loads())[:, None] * self._stretch)

    def prices(self, multipliers: Array) -> Array:
        """The cost saved per unit of each limit, shaped like the limits."""
        prices = np.zeros(self._row_of.shape)
        prices.put(self._rows, self._unit * multipliers * self._gain / self._ceiling)
        return prices

    def _shifted_loads(self) -> Array:
        return np.asarray(self.trajectory.loads.take(self._rows) + self._offset)

    def _differentiate(self, x: Array) -> Array:
        self.move_to(x)
        if self._derivatives is None:
            weights = self._problem.load_gradient(self.trajectory)
            self._derivatives = self._problem.derivatives(
                self.trajectory, self._variables, self._row_of, len(self._rows), weights
            )
        return self._derivatives
