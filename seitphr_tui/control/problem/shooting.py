"""The one single-shooting problem behind every strategy, the look-ahead and the open loop.

A plan is an array of (blocks, controls); a block holds its controls for one or more weeks.
Loads and limits are (2, weeks, 8) shares of the population: ICU occupancy, then tests a day.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.control.outlook import Outlook
from seitphr_tui.control.problem.strategy import WEEK_WEIGHTS, Strategy
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import (
    ICU,
    SAMPLES,
    TESTS,
    Indices,
    Trajectory,
    simulate_weeks,
)
from seitphr_tui.scenario.schema import DAYS_PER_WEEK, IntegratorName

NO_LIMIT = 1e6  # a million times the population: never reached, and safe in any arithmetic
_RK45_TOLERANCE = 1e-6
_USUAL_MOST_THETA = 1.5


class ShootingProblem:
    def __init__(
        self, outlook: Outlook, strategy: Strategy, blocks: Indices, integrator: IntegratorName
    ) -> None:
        self.outlook, self.strategy = outlook, strategy
        self.blocks, self.integrator = blocks, integrator
        self.ends = np.cumsum(blocks)
        self.starts = self.ends - blocks
        self.days = DAYS_PER_WEEK * blocks.astype(float)
        self.lower = strategy.lower + np.zeros((len(blocks), 1))
        self.upper = strategy.upper + np.zeros((len(blocks), 1))
        caps = np.minimum(outlook.caps / outlook.model.size, NO_LIMIT)
        self.caps = np.repeat(caps[:, :, None], SAMPLES, axis=2)
        # A week's last day is the next one's first, so both weeks' beds must suffice on it.
        self.caps[ICU, :-1, -1] = np.minimum(caps[ICU, :-1], caps[ICU, 1:])
        self.limits = self.caps
        self.steps_per_day = self._steps_for_usual_theta()
        self._directions = strategy.directions
        self._scale = np.ones((outlook.weeks, self._directions.shape[1]))
        self._scale[:, : outlook.model.groups**2] = outlook.transmission[:, None]
        self._weights = np.zeros_like(self.caps)
        self._fixed_cost = 0.0
        self.charges_kappa = not strategy.counts_tests
        if strategy.counts_tests:
            self._weights[TESTS] = outlook.model.size * WEEK_WEIGHTS

    def _steps_for_usual_theta(self) -> int:
        """Fixed for the whole solve: a step count that followed θ would make the loads jump."""
        model, disease = self.outlook.model, self.outlook.model.disease
        by_capacity = self.caps[TESTS, 0, 0] / model.shares.min()
        theta = min(by_capacity, self.strategy.upper[-1], _USUAL_MOST_THETA)
        force = (model.beta @ model.shares).max() * self.outlook.transmission.max()
        return math.ceil(max(force, theta + max(disease.eta_s, disease.eta_m, disease.eta_a)))

    @cached_property
    def no_measures(self) -> tuple[Array, Trajectory]:
        """The plan that does nothing, and its prediction."""
        plan = np.zeros_like(self.lower) + self.strategy.no_measures
        return plan, self.predict(plan)

    def weekly(self, plan: NDArray[Any]) -> NDArray[Any]:
        return plan if len(plan) == self.outlook.weeks else np.repeat(plan, self.blocks, axis=0)

    def in_blocks(self, weekly: Array) -> Array:
        """The plan nearest to weekly controls."""
        means = np.add.reduceat(weekly, self.starts) / self.blocks[:, None]
        return np.minimum(np.maximum(means, self.lower), self.upper)

    def predict(self, plan: Array, integrator: IntegratorName | None = None) -> Trajectory:
        inputs = (self.weekly(plan) @ self._directions) * self._scale
        method = integrator or self.integrator
        model, state = self.outlook.model, self.outlook.state
        return simulate_weeks(model, state, inputs, method, self.steps_per_day, _RK45_TOLERANCE)

    def excess(self, trajectory: Trajectory) -> float:
        """The largest share by which a load is over its limit; negative if all hold."""
        return float((trajectory.loads / self.limits).max()) - 1

    def cost(self, plan: Array, trajectory: Trajectory) -> float:
        """What the solver minimises: the strategy's cost, plus any price on time."""
        through_loads = self._fixed_cost + float(np.vdot(self._weights, trajectory.loads))
        return through_loads + float(self.days @ self.strategy.daily_cost(plan))

    def own_cost(self, plan: Array, trajectory: Trajectory) -> float:
        """The strategy's cost over the horizon."""
        return float(self.days @ self.daily_cost(plan, trajectory))

    def daily_cost(self, plan: Array, trajectory: Trajectory) -> Array:
        """The strategy's cost of a day, block by block."""
        if self.strategy.counts_tests:
            return np.asarray(
                np.add.reduceat(trajectory.tests @ WEEK_WEIGHTS, self.starts) / self.days
            )
        return self.strategy.daily_cost(plan)

    def price_time(self, daily_cost: float) -> None:
        """Charge for the measures that will still be needed after the horizon.

        They last until enough people are immune, and the ICU cap sets the pace of that. So a day
        with the beds empty adds a day at the far end, where a day costs `daily_cost`. Without
        this, a plan gains by pushing the epidemic out of its own sight.
        """
        self._weights[ICU] = -daily_cost * WEEK_WEIGHTS / self.caps[ICU]
        self._fixed_cost = daily_cost * float(self.days.sum())

    def curvature(self, plan: Array) -> Array:
        """A guess at the diagonal of the Lagrangian's Hessian near `plan`, to scale the plan by."""
        return np.asarray(self.days[:, None] * self.strategy.curvature(plan))

    def control_gradient(self, plan: Array) -> Array:
        """The cost's derivative in the plan, at fixed loads."""
        strategy = self.strategy
        gradient = np.full(plan.shape, strategy.kappa)
        gradient[:, : strategy.contacts] = 2 * strategy.weights * (plan[:, : strategy.contacts] - 1)
        return np.asarray(gradient * self.days[:, None])

    def load_gradient(self, trajectory: Trajectory) -> Array:
        """The cost's derivative in the loads, at a fixed plan."""
        return self._weights

    def variables(self, entries: Indices) -> Indices:
        """The kernel's description of entries of the flattened plan."""
        block, control = np.divmod(entries, self.lower.shape[1])
        table = np.empty((len(entries), 3), dtype=np.intp)
        table[:, 0], table[:, 1], table[:, 2] = control, self.starts[block], self.ends[block]
        return table

    def derivatives(
        self, trajectory: Trajectory, variables: Indices, row_of: Indices, rows: int, weights: Array
    ) -> Array:
        return trajectory.derivatives(
            self._directions, self.outlook.transmission, variables, row_of, rows, weights
        )

    def weighted_derivative(
        self, trajectory: Trajectory, variables: Indices, weights: Array
    ) -> Array:
        """The derivative of sum(weights * loads) in each variable."""
        no_rows = np.full(weights.shape, -1, dtype=np.intp)
        return np.asarray(self.derivatives(trajectory, variables, no_rows, 0, weights)[0])
