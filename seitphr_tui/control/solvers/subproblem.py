"""What a solver sees: a few of the controls and of the daily limits, well scaled."""

import numpy as np

from seitphr_tui.control.problem.problem import Plan
from seitphr_tui.model.caps import CAPS
from seitphr_tui.model.parameters import Array, Indices
from seitphr_tui.model.simulation import SAMPLES

# A limit is held as log((limit + offset) / (load + offset)) >= 0. ICU occupancy grows
# exponentially, so its logarithm is nearly linear; tests are linear in θ, so theirs is flattened,
# as is that of any load after the caps'.
_OFFSETS = np.array([*(3.0 if cap.rations_testing else 1e-6 for cap in CAPS), 3.0])
_ROUNDING = 1e-11
_NO_ROWS = np.empty(0, dtype=np.intp)


class Subproblem:
    """Minimise `objective(x)` within the bounds, subject to `constraints(x) >= 0`.

    The Hessian of the Lagrangian is near the identity, and the objective near 1.
    """

    def __init__(
        self, plan: Plan, entries: Indices, rows: Indices, unit: float, curvature: Array
    ) -> None:
        problem = self._problem = plan.problem
        self._entries, self._rows, self._unit = entries, rows, unit
        self._variables = problem.shooting.variables(entries)
        self._row_of = np.empty(problem.limits.shape, dtype=np.intp)
        self._row_of.fill(-1)
        self._row_of.put(rows, np.arange(len(rows)))
        # The middle of each week speaks for it.
        self._growing, self._weekly_prices = _NO_ROWS, np.empty(0)
        if growing := [term for term in problem.costs if term.grows_exponentially]:
            prices = np.zeros(plan.loads.shape)
            for term in growing:
                term.add_load_gradient(plan.loads, prices)
            weeks = np.flatnonzero(weekly := prices.sum(axis=2))
            self._growing, self._weekly_prices = SAMPLES * weeks + SAMPLES // 2, weekly.take(weeks)
            self._row_of.put(self._growing, len(rows) + np.arange(len(weeks)))
        limits = problem.limits.take(rows)
        offsets = _OFFSETS.take(rows // problem.limits[0].size, mode="clip")
        self._offset, self._gain = offsets * limits, 1 + offsets
        self._ceiling = limits + self._offset
        self._stretch = np.sqrt(unit / curvature.take(entries))
        self._bounds = problem.lower.take(entries), problem.upper.take(entries)
        self.lower, self.upper = self._bounds[0] / self._stretch, self._bounds[1] / self._stretch
        self.start = plan.controls.take(entries) / self._stretch
        self.plan, self._at = plan, self.start.tobytes()
        self._loads = plan.loads.take(rows) + self._offset
        self._derivatives: Array | None = None
        self._linear = _LinearRows(plan, entries) if problem.moves or problem.supply else None
        self.row_count = len(rows) + (len(self._linear.slack) if self._linear else 0)

    def move_to(self, x: Array) -> None:
        """Make `plan` that of `x`; cost and constraints share the simulation."""
        if (key := x.tobytes()) != self._at:
            lower, upper = self._bounds
            controls = self.plan.controls.copy()
            controls.put(self._entries, np.minimum(np.maximum(x * self._stretch, lower), upper))
            self.plan, self._at, self._derivatives = self._problem.plan(controls), key, None
            self._loads = self.plan.loads.take(self._rows) + self._offset

    def is_outside(self, x: Array) -> bool:
        return bool(np.count_nonzero(np.maximum(self.lower - x, x - self.upper) > _ROUNDING))

    def answer(self, x: Array, multipliers: Array, converged: bool) -> Plan:
        """The plan at `x`, with the controls that are a rounding error from a bound put on it."""
        self.move_to(x)
        controls, prices = self.plan.controls.copy(), np.zeros(self._row_of.shape)
        values = controls.take(self._entries)
        for bound in self._bounds:
            np.copyto(values, bound, where=np.abs(values - bound) < _ROUNDING)
        controls.put(self._entries, values)
        multipliers, rows = self._unit * multipliers, len(self._rows)
        prices.put(self._rows, multipliers[:rows] * self._gain / self._ceiling)
        pull = None if self._linear is None else self._linear.pull(multipliers[rows:])
        return Plan(self._problem, controls, self.plan.trajectory, prices, converged, pull)

    def objective(self, x: Array) -> float:
        self.move_to(x)
        return self.plan.cost / self._unit

    def constraints(self, x: Array) -> Array:
        self.move_to(x)
        room: Array = self._gain * np.log(self._ceiling / self._loads)
        if self._linear is None:
            return room
        return np.append(
            room, self._linear.slack - self._linear.matrix @ ((x - self.start) * self._stretch)
        )

    def gradient(self, x: Array) -> Array:
        through_loads = self._differentiate(x)[-1]
        direct = self.plan.gradient().take(self._entries)
        return np.asarray((direct + through_loads) * (self._stretch / self._unit))

    def jacobian(self, x: Array) -> Array:
        loads = self._differentiate(x)[: len(self._rows)]
        slopes = np.empty((self.row_count, len(x)))
        np.multiply(loads, (-self._gain / self._loads)[:, None], out=slopes[: len(loads)])
        if self._linear is not None:
            np.negative(self._linear.matrix, out=slopes[len(loads) :])
        slopes *= self._stretch
        return slopes

    def coupling(self, x: Array) -> Array | None:
        """The Hessian of the cost terms that grow exponentially, were their logarithms linear."""
        if not len(self._growing):
            return None
        slopes = self._differentiate(x)[len(self._rows) : -1] * self._stretch
        weights = self._weekly_prices / (self.plan.loads.take(self._growing) + 1e-100) / self._unit
        return np.asarray(slopes.T * weights @ slopes)

    def _differentiate(self, x: Array) -> Array:
        self.move_to(x)
        if self._derivatives is None:
            plan, rows = self.plan, len(self._rows) + len(self._growing)
            self._derivatives = self._problem.shooting.derivatives(
                plan.trajectory, self._variables, self._row_of, rows, plan.load_gradient()
            )
        return self._derivatives


class _LinearRows:
    """Those of a problem's linear limits that touch `entries`, as a matrix over these."""

    def __init__(self, plan: Plan, entries: Indices) -> None:
        self._shape = plan.controls.shape
        column_of = np.full(plan.controls.size, -1)  # the held controls share a last column
        column_of[entries] = np.arange(len(entries))
        self._rows, matrices, slack = [], [], []
        for limits in (*plan.problem.moves, *plan.problem.supply):
            columns = column_of[limits.entries]
            touched = (columns >= 0).any(axis=1)
            matrix = np.zeros((touched.sum(), len(entries) + 1))
            np.put_along_axis(matrix, columns[touched], limits.weights[touched], axis=1)
            matrices.append(matrix[:, :-1])
            slack.append(limits.slack(plan.controls)[touched])
            self._rows.append((limits.entries[touched], limits.weights[touched]))
        self.matrix, self.slack = np.vstack(matrices), np.concatenate(slack)

    def pull(self, prices: Array) -> Array:
        pull = np.zeros(self._shape)
        for entries, weights in self._rows:
            own, prices = np.split(prices, [len(entries)])
            np.add.at(pull.reshape(-1), entries, weights * own[:, None])
        return pull
