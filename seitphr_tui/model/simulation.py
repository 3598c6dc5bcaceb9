"""Trajectories and their derivatives: the only place that calls the kernels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.kernels.differences import differentiate
from seitphr_tui.kernels.integration import ADAPTIVE, integrate
from seitphr_tui.kernels.lanes import LANES
from seitphr_tui.kernels.runge_kutta import DORMAND_PRINCE, RK4
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.schema import DAYS_PER_WEEK, IntegratorName

Indices = NDArray[np.intp]
ICU, TESTS = range(2)
SAMPLES = DAYS_PER_WEEK + 1  # a week is sampled at both its ends
TOLERANCE = 1e-8  # of RK45: relative, per step
_USUAL_STEPS_PER_WEEK = 64


@dataclass(slots=True, eq=False)
class Trajectory:
    model: Model
    inputs: Array  # (weeks, G·G + G)
    states: Array  # (7·weeks + 1, G, 11)
    loads: Array  # (2, weeks, 8): ICU occupancy and tests a day, in shares of the population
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

    def r_ngm(self, transmission: Array) -> Array:
        """(2, weeks): R_NGM at each week's end, under its controls and with measures lifted.

        `transmission` is each week's factor on β that no measure can lift.
        """
        weeks, groups = len(self.inputs), self.model.groups
        beta, theta = np.empty((2, weeks, groups, groups)), np.zeros((2, weeks, groups))
        beta[0] = self.inputs[:, :-groups].reshape(weeks, groups, groups)
        beta[1] = transmission[:, None, None] * self.model.beta
        theta[0] = self.inputs[:, -groups:]
        return self.model.r_ngm(self.states[DAYS_PER_WEEK::DAYS_PER_WEEK], beta, theta)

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
        flat_states = self.states.reshape(len(self.states), -1)
        differentiate(
            self.tableau,
            self.steps,
            self.inputs,
            self.model.packed,
            flat_states,
            self.loads,
            directions,
            transmission,
            variables,
            row_of,
            weights,
            out,
        )
        return out[:, : len(variables)]


def weekly_inputs(beta: Array, theta: Array) -> Array:
    """The kernels' inputs for β (weeks, G, G) and θ (weeks, G)."""
    return np.concatenate([beta.reshape(len(beta), -1), theta], axis=1)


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
    flat_states = states.reshape(len(states), -1)
    loads = np.empty((2, weeks, SAMPLES))
    room = _USUAL_STEPS_PER_WEEK * weeks
    while True:
        steps = np.empty(room)
        taken = integrate(
            tableau, fixed, tolerance, inputs, model.packed, flat_states, loads, steps
        )
        if taken <= room:
            return Trajectory(model, inputs, states, loads, tableau, steps[:taken])
        room = taken
