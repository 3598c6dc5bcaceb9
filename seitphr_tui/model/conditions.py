"""Some weeks to get through: as they are in the world, or as the controller believes them to be."""

from dataclasses import dataclass, replace

import numpy as np

from seitphr_tui.model.caps import TESTS
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.rationing import ration
from seitphr_tui.model.simulation import Trajectory, simulate_measures
from seitphr_tui.scenario.schema import IntegratorName
from seitphr_tui.structure import DAYS_PER_WEEK


@dataclass(frozen=True, eq=False)
class Conditions:
    model: Model
    state: Array
    transmission: Array  # (weeks,): the factor on β that no measure can lift
    caps: Array  # (CAPS, weeks), in people; infinite where there is none
    margin: Array | None = None  # (CAPS, weeks, 8): the share of each cap to leave free

    @property
    def weeks(self) -> int:
        return len(self.transmission)

    def after(self, weeks: int, state: Array) -> "Conditions":
        margin = None if self.margin is None else self.margin[:, weeks:]
        later = {"transmission": self.transmission[weeks:], "caps": self.caps[:, weeks:]}
        return replace(self, state=state, margin=margin, **later)  # type: ignore[arg-type]

    def simulate(self, measures: Measures, integrator: IntegratorName = "rk45") -> Trajectory:
        return simulate_measures(self.model, self.state, measures, self.transmission, integrator)

    def rationed(self, measures: Measures) -> Measures:
        """The measures, with θ cut to what symptomatic cases leave of each week's test cap."""

        def scaled(share: Array) -> Measures:
            return measures.replaced(theta=measures.theta * share)

        caps = self.caps[TESTS, : len(measures), None]
        return scaled(ration(lambda share: self.simulate(scaled(share)), caps, measures.theta))

    def r_ngm(self, measures: Measures, trajectory: Trajectory) -> Array:
        """(2, weeks): R_NGM at each week's end, under the measures and with them lifted."""
        beta = np.empty((2, *measures.factors.shape))
        beta[:] = self.transmission[:, None, None] * self.model.beta
        beta[0] *= measures.factors
        theta = np.array([measures.theta, 0 * measures.theta])
        return self.model.r_ngm(trajectory.states[DAYS_PER_WEEK::DAYS_PER_WEEK], beta, theta)
