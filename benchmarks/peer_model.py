"""The same control problem in CasADi's symbols, written without our kernels, for the peers."""

from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np
from numpy.typing import NDArray

import seitphr_tui as st

Array = NDArray[np.float64]
Planner = Callable[[Array], Array]  # scaled state -> scaled controls, (weeks, controls)

THETA_UNIT = 0.01
# A week's loads: the tests on its day 0, then ICU and tests on each of its days 1 to 7.
LOADS = 15
ICU_ROWS, TEST_ROWS = slice(1, None, 2), slice(0, None, 2)
# Room for rounding in a plan's first days, which the controls hardly reach.
FIRST_WEEK_ROOM = 3e-5
# A warm start moves last week's plan on by a week and repeats this one, so that the plan's last
# weeks, which the end of the horizon shapes, stay at the end.
REPEATED_WEEK = 6
# Peers get the smallest state that poses the problem: S, E, IS, IM, IA, TS, TO and RU by group,
# then P and H summed over the groups. RK affects nothing. These are their typical sizes.
_GROUP_UNITS = [0.3, 3e-3, 1e-5, 3e-4, 2e-3, 1e-7, 1e-5, 0.1]
_SUM_UNITS = [1e-4, 1e-4]


@dataclass(frozen=True, eq=False)
class PeerModel:
    scenario: st.Scenario
    slope: ca.Function  # (shares, controls) -> their rates of change
    loads: ca.Function  # (shares, controls) -> ICU and tests, each over its cap
    week: ca.Function  # (scaled state, controls) -> the next one and the loads, by RK4 day by day
    cost: ca.Function  # controls -> the cost of a week
    units: Array  # shares = units * scaled state
    factor_index: NDArray[np.int_]  # which control multiplies each entry of beta
    start: Array
    lower: Array
    upper: Array
    guess: Array

    @property
    def curvature(self) -> Array:
        """The cost's Hessian, which is diagonal, and a little more, or full steps would cycle."""
        controls = ca.SX.sym("u", len(self.guess))
        exact = np.diag(ca.evalf(ca.hessian(self.cost(controls), controls)[0]).full())
        return exact + np.where(exact > 0, 0.01, 0.003) * exact.sum()

    @property
    def gradient_tolerance(self) -> float:
        """Loose, so that no SQP solver iterates for digits that the cost check does not ask for."""
        return float(4.5e-4 * self.curvature.sum())

    def controls_of(self, run: st.Run) -> Array:
        """The controls of one of our runs, in the peers' order and units."""
        _, entries = np.unique(self.factor_index, return_index=True)
        return np.array(
            [
                np.append(np.ravel(week.factors)[entries], np.divide(week.theta, THETA_UNIT))
                for week in run.decisions
            ]
        )


def course_shares(scenario: st.Scenario) -> Array:
    """The shares of severe, mild and asymptomatic cases, (3, groups), scaled to sum to 1."""
    given = np.array([scenario.disease.pi_s, scenario.disease.pi_m, scenario.disease.pi_a])
    return given / given.sum(axis=0)


def peer_model(scenario: st.Scenario) -> PeerModel:
    control, shares = scenario.control, np.array(scenario.population.shares)
    groups, by_age = len(shares), control.strategy == "age"
    factor_index, pairs = np.zeros((groups, groups), int), np.triu_indices(groups)
    if by_age:
        factor_index[pairs] = factor_index.T[pairs] = range(len(pairs[0]))
    contacts = factor_index.max() + 1
    units = np.append(np.repeat(_GROUP_UNITS, groups), _SUM_UNITS)
    state, controls = ca.SX.sym("x", len(units)), ca.SX.sym("u", contacts + groups)
    usual = np.array(scenario.transmission.beta)
    beta = ca.blockcat([[controls[k] for k in row] for row in factor_index.tolist()]) * usual
    theta = THETA_UNIT * controls[contacts:]
    rates, usage = _equations(scenario, state, beta, theta)
    slope = ca.Function("slope", [state, controls], [rates], {"cse": True})
    loads = ca.Function("loads", [state, controls], [usage], {"cse": True})
    if by_age:
        distancing = ca.sum1(ca.sum2(np.outer(shares, shares) * (beta - usual) ** 2))
    else:
        distancing = (1 - controls[0]) ** 2
    floor = 0.0 if control.contact_floor == "auto" else control.contact_floor
    people = st.simulate(scenario, delta=1.0).people[0] / scenario.population.size
    start = np.append(people[:, [0, 1, 2, 3, 4, 5, 6, 9]].T, people[:, 7:9].sum(axis=0))
    return PeerModel(
        scenario=scenario,
        slope=slope,
        loads=loads,
        week=rk4_week(slope, loads, units).expand(),
        cost=ca.Function("cost", [controls], [7 * (distancing + control.kappa * ca.sum1(theta))]),
        units=units,
        factor_index=factor_index,
        start=start / units,
        lower=np.append(np.full(contacts, floor), np.zeros(groups)),
        upper=np.append(np.ones(contacts), np.full(groups, np.inf)),
        guess=np.append(np.full(contacts, 0.48), np.zeros(groups)),
    )


def _equations(scenario: st.Scenario, x: ca.SX, beta: ca.SX, theta: ca.SX) -> tuple[ca.SX, ca.SX]:
    d, capacity, size = scenario.disease, scenario.capacity, scenario.population.size
    severe, mild, asymptomatic = course_shares(scenario)
    s, e, i_s, i_m, i_a, t_s, t_o, r_u = ca.vertsplit(x[:-2], theta.shape[0])
    p, h = x[-2], x[-1]
    infections, onsets = s * (beta @ (i_s + i_m + i_a + t_s + t_o)), d.gamma * e
    rates = ca.vertcat(
        -infections,
        infections - onsets,
        onsets * severe - (d.eta_s + theta) * i_s,
        onsets * mild - (d.eta_m + theta) * i_m,
        onsets * asymptomatic - (d.eta_a + theta) * i_a,
        theta * i_s - d.tau_s * t_s,
        theta * (i_m + i_a) - d.tau_o * t_o,
        d.eta_a * i_a,
        ca.sum1(d.eta_s * i_s + d.tau_s * t_s) - d.rho * p,
        d.rho * p - d.sigma * h,
    )
    tests = ca.sum1(theta * (s + e + i_s + i_m + i_a + r_u) + d.eta_s * i_s + d.eta_m * i_m)
    return rates, ca.vertcat(
        size / capacity.icu_beds * h, 7 * size / capacity.tests_per_week * tests
    )


def rk4_week(slope: ca.Function, loads: ca.Function, units: Array) -> ca.Function:
    """Seven calls of one day, which compile in a fraction of the time of a week written out."""
    x, u = ca.SX.sym("x", len(units)), ca.SX.sym("u", slope.size1_in(1))
    k1 = slope(x, u)
    k2 = slope(x + k1 / 2, u)
    k3 = slope(x + k2 / 2, u)
    after = x + (k1 + 2 * (k2 + k3) + slope(x + k3, u)) / 6
    day = ca.Function("day", [x, u], [after, loads(after, u)], {"cse": True})
    scaled, controls = ca.MX.sym("x", x.shape[0]), ca.MX.sym("u", u.shape[0])
    state = scaled * units
    daily = [loads(state, controls)[1]]
    for _ in range(7):
        state, usage = day(state, controls)
        daily.append(usage)
    return ca.Function("week", [scaled, controls], [state / units, ca.vertcat(*daily)])
