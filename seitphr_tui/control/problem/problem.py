"""The one optimal control problem behind every strategy, and a plan: any answer to it.

Both are immutable. Loads and limits are (kinds, weeks, 8), in shares of the population.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seitphr_tui.control.forecast import Status
from seitphr_tui.control.problem.costs import CostTerm, Layout
from seitphr_tui.control.problem.shooting import Shooting
from seitphr_tui.model.caps import CAP_TOLERANCE, CAPS
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import SAMPLES, Trajectory

NO_LIMIT = 1e6  # a million times the population: never reached, and safe in any arithmetic
CLEARANCE = 2e-5  # aim this far under a cap, so that rounding lands under it too


@dataclass(frozen=True, eq=False)
class Problem:
    shooting: Shooting
    costs: tuple[CostTerm, ...]
    lower: Array
    upper: Array
    caps: Array
    limits: Array  # what the solver aims for: under the caps, unless those cannot be held

    @classmethod
    def of(cls, shooting: Shooting) -> "Problem":
        conditions, strategy = shooting.conditions, shooting.strategy
        weekly = np.minimum(conditions.caps / conditions.model.size, NO_LIMIT)
        caps = np.repeat(weekly[:, :, None], SAMPLES, axis=2)
        for kind, cap in enumerate(CAPS):
            if not cap.rations_testing:
                # A week's last day is the next one's first, so both weeks' caps hold on it.
                caps[kind, :-1, -1] = np.minimum(weekly[kind, :-1], weekly[kind, 1:])
        free = 1 if conditions.margin is None else 1 - conditions.margin
        zeros = np.zeros((len(shooting.blocks), 1))
        bounds = strategy.lower + zeros, strategy.upper + zeros
        return cls(shooting, strategy.costs, *bounds, caps, caps * (1 - CLEARANCE) * free)

    def but(self, **changes: Any) -> "Problem":
        return replace(self, **changes)

    @property
    def at(self) -> Layout:
        return self.shooting.strategy.at

    def plan(self, controls: Array) -> "Plan":
        return Plan(self, controls, self.shooting.predict(controls), np.zeros(self.caps.shape))

    def clipped(self, controls: Array) -> Array:
        return np.minimum(np.maximum(controls, self.lower), self.upper)

    def in_blocks(self, weekly: Array) -> Array:
        """The controls nearest to weekly ones."""
        shooting = self.shooting
        return self.clipped(np.add.reduceat(weekly, shooting.starts) / shooting.blocks[:, None])


@dataclass(frozen=True, eq=False, slots=True)
class Plan:
    problem: Problem
    controls: Array
    trajectory: Trajectory
    prices: Array  # the cost saved per unit of each limit
    converged: bool = False

    def but(self, **changes: Any) -> "Plan":
        return replace(self, **changes)

    @property
    def loads(self) -> Array:
        return self.trajectory.loads

    @property
    def weekly(self) -> Array:
        return self.problem.shooting.weekly(self.controls)

    @property
    def excess(self) -> float:
        """The largest share by which a load is over its limit; negative if all hold."""
        return float((self.loads / self.problem.limits).max()) - 1

    @property
    def status(self) -> Status:
        if (self.loads / self.problem.caps).max() > 1 + CAP_TOLERANCE:
            return "infeasible"
        return "optimal" if self.converged else "feasible"

    @property
    def cost(self) -> float:
        """What the solver minimises."""
        days = self.problem.shooting.days
        return sum(term.value(self.controls, days, self.loads) for term in self.problem.costs)

    def gradient(self) -> Array:
        """The cost's derivative in the controls, at fixed loads."""
        out = np.zeros(self.controls.shape)
        for term in self.problem.costs:
            term.add_gradient(self.controls, self.problem.shooting.days, out)
        return out

    def load_gradient(self) -> Array:
        """The cost's derivative in the loads, at fixed controls."""
        out = np.zeros(self.loads.shape)
        for term in self.problem.costs:
            term.add_load_gradient(self.loads, out)
        return out

    def curvature(self) -> Array:
        """A guess at the diagonal of the Lagrangian's Hessian, to scale the controls by."""
        out, days = np.zeros(self.controls.shape), self.problem.shooting.days
        for term in self.problem.costs:
            term.add_curvature(self.controls, days, self.loads, out)
        return np.asarray(days[:, None] * out)
