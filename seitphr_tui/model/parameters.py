"""A scenario's numbers as arrays. States are (groups, 11), in shares of the whole population."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seitphr_tui import structure
from seitphr_tui.model.caps import CAPS
from seitphr_tui.scenario import reproduction
from seitphr_tui.scenario.reproduction import COURSES, PARAMETERS
from seitphr_tui.scenario.schema import Disease, Scenario
from seitphr_tui.structure import COMPARTMENTS, FLOWS, THETA, E, Quantity, S, positions

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

_ONSETS = {flow.target: place for place, flow in enumerate(FLOWS) if flow.source == "E"}


@dataclass(frozen=True, eq=False)
class Model:
    """The population and the disease. It holds nothing of `[world]` or the events."""

    size: float
    shares: Array
    beta: Array  # with no measures
    disease: Disease
    parameters: Array  # (groups, PARAMETERS)
    load_terms: tuple[Indices, Array]  # as `kernels.equations.measure_loads` takes them

    @classmethod
    def of(cls, scenario: Scenario) -> "Model":
        shares = np.array(scenario.population.shares)
        parameters = reproduction.parameter_table(scenario.disease)
        return cls(
            scenario.population.size,
            shares / shares.sum(),
            np.array(scenario.transmission.beta),
            scenario.disease,
            parameters,
            _load_terms(parameters),
        )

    @property
    def groups(self) -> int:
        return len(self.shares)

    @property
    def pi(self) -> Array:
        """(groups, 3): the shares of severe, mild and asymptomatic cases."""
        return self.parameters[:, : len(COURSES)]

    @cached_property
    def rates(self) -> Array:
        """(groups, FLOWS): the constant part of each flow's rate."""
        return reproduction.flow_rates(self.parameters)

    @cached_property
    def _contact_weights(self) -> Array:
        weights: Array = np.outer(self.shares, self.shares) * self.beta
        return np.asarray(weights / weights.sum())

    def with_severity(self, factor: float) -> "Model":
        """The model with π^S times `factor`, the difference taken from π^A."""
        if factor == 1:
            return self
        model = replace(self, parameters=self.parameters.copy())
        severe, _, silent = model.pi.T
        moved = np.minimum((factor - 1) * severe, silent)
        severe += moved
        silent -= moved
        return model

    def inputs(self, beta: Array, theta: Array) -> Array:
        """The kernels' inputs for β (weeks, G, G) and θ (weeks, G)."""
        return np.concatenate([beta.reshape(len(beta), -1), theta], axis=1)

    def mean_factor(self, factors: Array) -> Array:
        """δ for contact factors (..., G, G): mean contacts over those with no measures."""
        # Measured from one entry, so that equal factors give exactly that factor.
        corner = factors[..., :1, :1]
        offset = ((factors - corner) * self._contact_weights).sum(axis=(-2, -1))
        return np.asarray(corner[..., 0, 0] + offset)

    def r_ngm(self, states: Array, beta: Array, theta: Array) -> Array:
        """R_NGM of states (..., G, 11) under β (..., G, G) and θ (..., G)."""
        return reproduction.r_ngm(self.rates, beta, states[..., S], theta)

    def by_group(self, quantity: Quantity, states: Array) -> Array:
        """A quantity in people, as (..., G) for states (..., G, 11). Any θ in it counts as 1."""
        if quantity not in self._weights:
            self._weights[quantity] = self.size * _weights(quantity, self.parameters)
        return np.asarray(np.vecdot(states, self._weights[quantity]))

    def total(self, quantity: Quantity, states: Array) -> Array:
        return np.asarray(self.by_group(quantity, states).sum(axis=-1))

    def icu(self, states: Array) -> Array:
        """ICU occupancy, in beds."""
        return self.total(structure.ICU_OCCUPANCY, states)

    @cached_property
    def _weights(self) -> dict[Quantity, Array]:
        return {}


def _weights(quantity: Quantity, parameters: Array) -> Array:
    weights = np.zeros((len(parameters), len(COMPARTMENTS)))
    for name, *factors in quantity:
        weights[:, positions(name)[0]] += math.prod(parameters[:, PARAMETERS[f]] for f in factors)
    return weights


def _load_terms(parameters: Array) -> tuple[Indices, Array]:
    groups, terms, weights = len(parameters), [], []
    for kind, cap in enumerate(CAPS):
        for term in cap.quantity:
            for (group, place), weight in np.ndenumerate(_weights((term,), parameters)):
                if weight:
                    theta = groups * groups + group if THETA in term else -1
                    terms.append((kind, len(COMPARTMENTS) * group + place, theta))
                    weights.append(weight)
    return np.array(terms, dtype=np.intp), np.array(weights)


def initial_state(scenario: Scenario, model: Model) -> Array:
    """The state on day 0. `model` gives the π that spreads a count of infectious people."""
    initial = scenario.initial
    state = np.zeros((model.groups, len(COMPARTMENTS)))
    if initial.state is not None:
        state[:, positions(*initial.state)] = np.array(list(initial.state.values())).T
        return state / model.size
    state[:, E] = (initial.exposed or 0.0) / model.size * model.shares
    onsets = model.rates[:, list(_ONSETS.values())]
    infectious = (initial.infectious or 0.0) / model.size * model.shares / onsets.sum(axis=1)
    state[:, positions(*_ONSETS)] = infectious[:, None] * onsets
    state[:, S] = np.maximum(model.shares - state.sum(axis=1), 0.0)
    return state
