"""An uncertain picture of the epidemic: a state, two factors, and how they may be off together."""

import math
from dataclasses import dataclass

import numpy as np

from seitphr_tui.control.forecast import Belief
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.simulation import Trajectory, simulate_measures
from seitphr_tui.scenario.schema import IntegratorName

TRANSMISSION, SEVERITY = -2, -1
_LARGEST_FACTOR = 100.0
_LARGEST_ERROR = math.log(_LARGEST_FACTOR)


@dataclass(frozen=True, eq=False)
class Estimate:
    """An error is a vector of logarithms of factors: on each compartment, then on β and on π^S."""

    state: Array
    transmission: float = 1.0
    severity: float = 1.0
    root: Array | None = None  # independent errors of one deviation, as columns; None if certain

    @property
    def no_error(self) -> Array:
        return np.zeros(self.state.size + 2)

    def off_by(self, error: Array, root: Array | None = None) -> "Estimate":
        factors = np.exp(np.minimum(np.maximum(error, -_LARGEST_ERROR), _LARGEST_ERROR))
        return Estimate(
            self.state * factors[:TRANSMISSION].reshape(self.state.shape),
            min(self.transmission * float(factors[TRANSMISSION]), _LARGEST_FACTOR),
            self.severity * float(factors[SEVERITY]),
            root,
        )

    def error_in(self, entry: int, deviation: float) -> Array:
        error = self.no_error
        error[entry] = deviation
        return error

    def simulate(
        self, model: Model, measures: Measures, announced: Array, integrator: IntegratorName = "rk4"
    ) -> Trajectory:
        """Weeks of measures from this state, under the announced factors on β and our own."""
        believed, transmission = model.with_severity(self.severity), self.transmission * announced
        return simulate_measures(believed, self.state, measures, transmission, integrator)

    def belief(self, model: Model) -> Belief:
        deviations = (0, 0) if self.root is None else np.linalg.norm(self.root[-2:], axis=1)
        return Belief(
            icu=float(model.icu(self.state)),
            transmission=self.transmission,
            transmission_sd=float(deviations[TRANSMISSION]),
            severity=self.severity,
            severity_sd=float(deviations[SEVERITY]),
        )
