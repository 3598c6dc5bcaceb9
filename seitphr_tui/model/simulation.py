"""Trajectories and their derivatives: the only place that calls the kernels."""

from dataclasses import dataclass

import numpy as np

from seitphr_tui.errors import InputError
from seitphr_tui.kernels.differences import differentiate
from seitphr_tui.kernels.integration import ADAPTIVE, FAILED, integrate
from seitphr_tui.kernels.lanes import LANES
from seitphr_tui.kernels.runge_kutta import DORMAND_PRINCE, RK4
from seitphr_tui.model.caps import CAPS, ICU, TESTS
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Indices, Model
from seitphr_tui.scenario.schema import IntegratorName
from seitphr_tui.structure import DAYS_PER_WEEK

SAMPLES = DAYS_PER_WEEK + 1  # a week is sampled at both its ends
WEEK_WEIGHTS = np.array([0.5, *[1.0] * (DAYS_PER_WEEK - 1), 0.5])  # the trapezoid rule on those
TOLERANCE = 1e-8  # of RK45: relative, per step
_USUAL_STEPS_PER_WEEK = 64


@dataclass(slots=True, eq=False)
class Trajectory:
    model: Model
    inputs: Array  # (weeks, inputs)
    states: Array  # (7·weeks + 1, G, 11)
    loads: Array  # (CAPS, weeks, 8), in shares of the population
    tableau: Array
    steps: Array

    @property
    def icu(self) -> Array:
        """Beds, as (weeks, 8)."""
        return np.asarray(self.model.size * self.loads[ICU])

    @property
    def tests(self) -> Array:
        """Tests a day, as (weeks, 8)."""
        return np.asarray(self.model.size * self.loads[TESTS])

    def derivatives(
        self,
        directions: Array,
        transmission: Array,
        variables: Indices,
        row_of: Indices,
        rows: int,
        weights: Array,
    ) -> Array:
        """(rows + 1, variables), as `kernels.differences.differentiate` lays it out."""
        out = np.zeros((rows + 1, -(-len(variables) // LANES) * LANES))
        model, states = self.model, self.states.reshape(len(self.states), -1)
        base = self.inputs, model.rates.ravel(), *model.load_terms, states, self.loads
        changes = directions, transmission, variables
        differentiate(self.tableau, self.steps, *base, *changes, row_of, weights, out)
        return out[:, : len(variables)]


def simulate_weeks(
    model: Model,
    state: Array,
    inputs: Array,
    integrator: IntegratorName = "rk45",
    steps_per_day: int = 1,
    tolerance: float = TOLERANCE,
) -> Trajectory:
    """Simulate one week per row of `inputs`. RK4 takes at least `steps_per_day` steps a day."""
    weeks = len(inputs)
    tableau, fixed = (RK4, steps_per_day) if integrator == "rk4" else (DORMAND_PRINCE, ADAPTIVE)
    states = np.empty((DAYS_PER_WEEK * weeks + 1, *state.shape))
    states[0] = state
    loads = np.empty((len(CAPS), weeks, SAMPLES))
    given = inputs, model.rates.ravel(), *model.load_terms, states.reshape(len(states), -1), loads
    room = _USUAL_STEPS_PER_WEEK * weeks
    while True:
        steps = np.empty(room)
        taken = integrate(tableau, fixed, tolerance, *given, steps)
        if taken == FAILED:
            raise InputError(
                "The epidemic cannot be simulated accurately, even with the shortest step. "
                "Lower the scenario's rates or its transmission."
            )
        if taken <= room:
            return Trajectory(model, inputs, states, loads, tableau, steps[:taken])
        room = taken


def simulate_measures(
    model: Model, state: Array, measures: Measures, transmission: Array, integrator: IntegratorName
) -> Trajectory:
    """Simulate weeks of measures, each with its factor on β."""
    beta = measures.factors * model.beta * transmission[: len(measures), None, None]
    return simulate_weeks(model, state, model.inputs(beta, measures.theta), integrator)
