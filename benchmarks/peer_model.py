"""The same control problem in CasADi's symbols, written without our kernels, for the peers."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from seitphr_tui import Scenario
from seitphr_tui.model.parameters import Array, Model, initial_state

THETA_UNIT = 0.01
# Typical sizes of S, E, IS, IM, IA, TS, TO, P, H and RU. RK affects nothing, so peers drop it.
_STATE_UNITS = np.array([0.3, 3e-3, 1e-5, 3e-4, 2e-3, 1e-7, 1e-5, 5e-5, 5e-5, 0.1])


@dataclass(frozen=True, eq=False)
class PeerModel:
    """A week of RK4 with one-day steps, in scaled states and controls."""

    week: ca.Function  # (state, controls) -> (next state, loads over their caps)
    cost: ca.Function  # controls -> the cost of a week
    start: Array
    lower: Array
    upper: Array
    guess: Array

    def closed_loop_step(self, state: Array, controls: Array) -> tuple[Array, float, float]:
        """The next state, the week's cost, and its highest load as a share of the cap."""
        after, loads = self.week(state, controls)
        return after.full().ravel(), float(self.cost(controls)), float(loads.full().max())


def peer_model(scenario: Scenario) -> PeerModel:
    model, control = Model.of(scenario), scenario.control
    groups, width = model.groups, len(_STATE_UNITS)
    by_age = control.strategy == "age"
    pairs = [(i, j) for i in range(groups) for j in range(i, groups)]
    contacts = len(pairs) if by_age else 1
    scaled, controls = ca.SX.sym("x", groups * width), ca.SX.sym("u", contacts + groups)
    factors = ca.SX(groups, groups)
    for index, (i, j) in enumerate(pairs):
        factors[i, j] = factors[j, i] = controls[index if by_age else 0]
    beta, theta = factors * model.beta, THETA_UNIT * controls[contacts:]
    units = np.repeat(_STATE_UNITS, groups)

    def slope(x: ca.SX) -> ca.SX:
        d = scenario.disease
        s, e, i_s, i_m, i_a, t_s, t_o, p, h, _ = ca.vertsplit(x, groups)
        infections, onsets = s * (beta @ (i_s + i_m + i_a + t_s + t_o)), d.gamma * e
        return ca.vertcat(
            -infections,
            infections - onsets,
            onsets * model.pi[:, 0] - (d.eta_s + theta) * i_s,
            onsets * model.pi[:, 1] - (d.eta_m + theta) * i_m,
            onsets * model.pi[:, 2] - (d.eta_a + theta) * i_a,
            theta * i_s - d.tau_s * t_s,
            theta * (i_m + i_a) - d.tau_o * t_o,
            d.eta_s * i_s + d.tau_s * t_s - d.rho * p,
            d.rho * p - d.sigma * h,
            d.eta_a * i_a,
        )

    def loads(x: ca.SX) -> tuple[ca.SX, ca.SX]:
        d, capacity = scenario.disease, scenario.capacity
        s, e, i_s, i_m, i_a, _, _, _, h, r_u = ca.vertsplit(x, groups)
        tests = ca.sum1(theta * (s + e + i_s + i_m + i_a + r_u) + d.eta_s * i_s + d.eta_m * i_m)
        return (
            model.size * ca.sum1(h) / capacity.icu_beds,
            7 * model.size * tests / capacity.tests_per_week,
        )

    x = scaled * units
    daily = [loads(x)[1]]
    for _ in range(7):
        k1 = slope(x)
        k2 = slope(x + k1 / 2)
        k3 = slope(x + k2 / 2)
        x = x + (k1 + 2 * k2 + 2 * k3 + slope(x + k3)) / 6
        daily += loads(x)
    if by_age:
        distancing = ca.sum1(
            ca.sum2(np.outer(model.shares, model.shares) * (beta - model.beta) ** 2)
        )
    else:
        distancing = (1 - controls[0]) ** 2
    floor = 0.0 if control.contact_floor == "auto" else control.contact_floor
    return PeerModel(
        week=ca.Function(
            "week", [scaled, controls], [x / units, ca.vertcat(*daily)], {"cse": True}
        ),
        cost=ca.Function("cost", [controls], [7 * (distancing + control.kappa * ca.sum1(theta))]),
        start=initial_state(scenario, model)[:, :width].T.ravel() / units,
        lower=np.append(np.full(contacts, floor), np.zeros(groups)),
        upper=np.append(np.ones(contacts), np.full(groups, np.inf)),
        guess=np.append(np.full(contacts, 0.48), np.zeros(groups)),
    )
