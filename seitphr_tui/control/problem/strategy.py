"""The three strategies: how a week's controls map to (β, θ), their bounds and their cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.limits import MAX_THETA
from seitphr_tui.scenario.schema import DAYS_PER_WEEK, Control

# The trapezoid rule over a week's eight daily samples.
WEEK_WEIGHTS = np.array([0.5, *[1.0] * (DAYS_PER_WEEK - 1), 0.5])
_SATURATING_THETA = 0.3  # beyond this rate, more tests find fewer and fewer new cases
_LEAST_WORTH = 0.06  # of that in the strictest week
_THETA_CURVE = 3.0  # days: about the time that a tested case stays infectious


@dataclass(frozen=True, eq=False)
class Strategy:
    """A week's controls are a row of contact factors followed by a θ per group.

    A day costs Σ weights·(1 − factor)² + kappa·Σθ, plus its tests if `counts_tests`.
    """

    model: Model
    owner: NDArray[np.intp]  # (G, G): the control that multiplies each entry of β
    weights: Array
    kappa: float
    counts_tests: bool
    lower: Array
    upper: Array

    @classmethod
    def of(cls, model: Model, control: Control, floor: float) -> "Strategy":
        groups = model.groups
        owner = np.zeros((groups, groups), dtype=np.intp)
        weights = np.ones(1)
        if control.strategy == "age":
            rows, columns = np.triu_indices(groups)
            owner[rows, columns] = owner[columns, rows] = np.arange(len(rows))
            squares = np.outer(model.shares, model.shares) * model.beta**2
            weights = np.bincount(owner.ravel(), squares.ravel()).astype(float)
        testing = control.strategy == "testing"
        # A pair of groups that never meets has nothing to restrict.
        lowest = np.where((weights == 0) | testing, 1.0, floor)
        most_theta = MAX_THETA if control.mass_testing else 0.0
        return cls(
            model,
            owner,
            weights=0 * weights if testing else weights,
            kappa=0.0 if testing else control.kappa,
            counts_tests=testing,
            lower=np.append(lowest, np.zeros(groups)),
            upper=np.append(np.ones(len(weights)), np.full(groups, most_theta)),
        )

    @property
    def contacts(self) -> int:
        """How many of the controls are contact factors."""
        return len(self.weights)

    @cached_property
    def no_measures(self) -> Array:
        return np.append(np.ones(self.contacts), np.zeros(self.model.groups))

    @cached_property
    def directions(self) -> Array:
        """(controls, G·G + G): the kernels' inputs are `controls @ directions`."""
        groups = self.model.groups
        directions = np.zeros((self.contacts + groups, groups * groups + groups))
        directions[self.owner.ravel(), np.arange(groups * groups)] = self.model.beta.ravel()
        directions[self.contacts :, groups * groups :] = np.eye(groups)
        return directions

    def curvature(self, controls: Array) -> Array:
        """Roughly how a day's cost curves in each control, once the caps are counted in.

        θ's own cost is linear. It curves through the epidemic's growth rate, in proportion to
        what a little less growth is worth: the cut in contacts at that time, or else κ.
        """
        shares, contacts = self.model.shares, self.contacts
        flattening = 1 + self.theta(controls) / _SATURATING_THETA
        curvature = np.ones_like(controls)
        if self.counts_tests:
            curvature[:, contacts:] = 2 * _THETA_CURVE * self.model.size * shares / flattening
            return curvature
        whole = self.weights.sum()
        cuts = np.sqrt(self.distancing_cost(controls) / whole)
        cut = np.maximum(cuts, _LEAST_WORTH * cuts.max())[:, None]
        worth = 4 * whole * cut * shares / flattening**2 + max(self.kappa, 1e-9 * whole)
        curvature[:, :contacts] = 2 * np.maximum(self.weights, 1e-9 * whole)
        curvature[:, contacts:] = _THETA_CURVE * worth / flattening
        return curvature

    def factors(self, controls: Array) -> Array:
        """(..., G, G)."""
        return controls[..., self.owner]

    def theta(self, controls: Array) -> Array:
        return controls[..., self.contacts :]

    def controls(self, factors: Array, theta: Array) -> Array:
        """This strategy's nearest controls to weeks of contact factors and θ."""
        if self.contacts == 1:
            contacts = self.model.mean_factor(factors)[:, None]
        else:
            contacts = factors[:, *np.triu_indices(self.model.groups)]
        return np.concatenate([contacts, theta], axis=1)

    def distancing_cost(self, controls: Array) -> Array:
        """The cost of a day's cuts in contacts under each row of controls."""
        return np.asarray((1 - controls[:, : self.contacts]) ** 2 @ self.weights)

    def daily_cost(self, controls: Array) -> Array:
        """The cost of a day under each row of controls, apart from any cost of its tests."""
        testing = self.kappa * self.theta(controls).sum(axis=1)
        return np.asarray(self.distancing_cost(controls) + testing)

    def week_cost(self, factors: Array, theta: Array, tests: Array) -> float:
        """The cost of one week as it was lived, whoever chose its controls."""
        if self.counts_tests:
            return float(tests @ WEEK_WEIGHTS)
        return DAYS_PER_WEEK * float(self.daily_cost(self.controls(factors[None], theta[None]))[0])
