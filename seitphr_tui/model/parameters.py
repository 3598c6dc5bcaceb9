"""A scenario's numbers as arrays. States are (groups, 11), in shares of the whole population."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.scenario import reproduction
from seitphr_tui.scenario.keys import RATE_NAMES
from seitphr_tui.scenario.schema import (
    COMPARTMENTS,
    IA,
    IM,
    IS,
    RU,
    TO,
    TS,
    Disease,
    E,
    H,
    S,
    Scenario,
)

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Model:
    """The population and the disease. It holds nothing of `[world]` or the events."""

    size: float
    shares: Array
    beta: Array  # with no measures
    disease: Disease
    packed: Array  # the rates and π, in the kernels' order

    @classmethod
    def of(cls, scenario: Scenario) -> "Model":
        shares = np.array(scenario.population.shares)
        disease = scenario.disease
        pi = reproduction.course_shares(disease)
        return cls(
            scenario.population.size,
            shares / shares.sum(),
            np.array(scenario.transmission.beta),
            disease,
            np.append([getattr(disease, name) for name in RATE_NAMES], pi),
        )

    @property
    def groups(self) -> int:
        return len(self.shares)

    @property
    def pi(self) -> Array:
        """(groups, 3): the shares of severe, mild and asymptomatic cases."""
        return self.packed[len(RATE_NAMES) :].reshape(-1, 3)

    @cached_property
    def _contact_weights(self) -> Array:
        weights: Array = np.outer(self.shares, self.shares) * self.beta
        return np.asarray(weights / weights.sum())

    def with_severity(self, factor: float) -> "Model":
        """The model with π^S times `factor`, the difference taken from π^A."""
        if factor == 1:
            return self
        model = Model(self.size, self.shares, self.beta, self.disease, self.packed.copy())
        severe, _, silent = model.pi.T
        moved = np.minimum((factor - 1) * severe, silent)
        severe += moved
        silent -= moved
        return model

    def mean_factor(self, factors: Array) -> Array:
        """δ for contact factors (..., G, G): mean contacts over those with no measures."""
        # Measured from one entry, so that equal factors give exactly that factor.
        corner = factors[..., :1, :1]
        offset = ((factors - corner) * self._contact_weights).sum(axis=(-2, -1))
        return np.asarray(corner[..., 0, 0] + offset)

    def r_ngm(self, states: Array, beta: Array, theta: Array) -> Array:
        """R_NGM of states (..., G, 11) under β (..., G, G) and θ (..., G)."""
        return reproduction.r_ngm(self.disease, self.pi, beta, states[..., S], theta)

    def icu(self, states: Array) -> Array:
        """ICU occupancy, in beds."""
        return np.asarray(self.size * states[..., H].sum(axis=-1))

    def undetected(self, states: Array) -> Array:
        """U_i, in people: those among whom a group's mass tests are spread."""
        return np.asarray(self.size * states[..., [S, E, IS, IM, IA, RU]].sum(axis=-1))

    def symptomatic_tests(self, states: Array) -> Array:
        """Tests a day taken by cases who see a doctor."""
        flow = self.disease.eta_s * states[..., IS] + self.disease.eta_m * states[..., IM]
        return np.asarray(self.size * flow.sum(axis=-1))

    def detected_cases(self, states: Array) -> Array:
        """Cases found a day, at the doctor's or by a mass test."""
        flow = self.disease.tau_s * states[..., TS] + self.disease.tau_o * states[..., TO]
        return np.asarray(self.symptomatic_tests(states) + self.size * flow.sum(axis=-1))


def initial_state(scenario: Scenario, model: Model) -> Array:
    """The state on day 0. `model` gives the π that spreads a count of infectious people."""
    initial = scenario.initial
    state = np.zeros((model.groups, len(COMPARTMENTS)))
    if initial.state is not None:
        for name, people in initial.state.items():
            state[:, COMPARTMENTS.index(name)] = people
        return state / model.size
    state[:, E] = (initial.exposed or 0.0) / model.size * model.shares
    infectious = (initial.infectious or 0.0) / model.size * model.shares
    state[:, IS : IA + 1] = infectious[:, None] * model.pi
    state[:, S] = np.maximum(model.shares - state.sum(axis=1), 0.0)
    return state
