"""What one plan is made against: a believed model and state, and the weeks ahead."""

from dataclasses import dataclass

import numpy as np

from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.rationing import ration
from seitphr_tui.model.simulation import TESTS, Indices, Trajectory, simulate_weeks, weekly_inputs

BLOCK_WEEKS = 4


@dataclass(frozen=True, eq=False)
class Outlook:
    model: Model
    state: Array
    transmission: Array  # (weeks,): the factor on β that is expected in each week
    caps: Array  # (2, weeks): beds and tests a day; infinite where there is no cap
    margin: Array | None = None  # (2, weeks, 8): the share of each cap to leave free

    @property
    def weeks(self) -> int:
        return len(self.transmission)

    def simulate(self, factors: Array, theta: Array) -> Trajectory:
        """What these weeks of controls would bring, by RK45."""
        beta = factors * self.model.beta * self.transmission[: len(factors), None, None]
        return simulate_weeks(self.model, self.state, weekly_inputs(beta, theta))

    def rationed(self, factors: Array, theta: Array) -> Array:
        """θ, cut to what the symptomatic cases leave of each week's test cap."""
        caps = self.caps[TESTS, : len(theta), None]
        return theta * ration(lambda share: self.simulate(factors, theta * share), caps)


def block_lengths(horizon: int, lookahead: int) -> Indices:
    """Weeks per move: `horizon` single weeks, then coarse blocks up to `lookahead` weeks in all."""
    whole, rest = divmod(max(lookahead - horizon, 0), BLOCK_WEEKS)
    return np.array([1] * horizon + [BLOCK_WEEKS] * whole + [rest] * (rest > 0), dtype=np.intp)
