"""A plan's forecast, and the reason for it."""

import math

import numpy as np

from seitphr_tui.control.forecast import Forecast, Reason, daily, find_breaches
from seitphr_tui.control.problem.problem import Plan
from seitphr_tui.model.caps import ICU, TESTS
from seitphr_tui.model.conditions import Conditions
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import Trajectory
from seitphr_tui.structure import DAYS_PER_WEEK

MORE_CAPACITY = 0.1
_BINDING = 0.02  # a day binds if it carries this share of its cap's largest price


def forecast_of(
    conditions: Conditions, week: int, measures: Measures, trajectory: Trajectory
) -> Forecast:
    r_ngm, r_ngm_lifted = conditions.r_ngm(measures, trajectory)
    test_cap = conditions.caps[TESTS]
    return Forecast(
        **measures.arrays(),
        first_week=week,
        delta=conditions.model.mean_factor(measures.factors),
        icu=daily(trajectory.icu),
        tests=trajectory.tests,
        icu_cap=conditions.caps[ICU],
        test_cap=test_cap if math.isfinite(test_cap[0]) else None,
        r_ngm=r_ngm,
        r_ngm_lifted=r_ngm_lifted,
        breaches=find_breaches(week, conditions.model.size * trajectory.loads, conditions.caps),
    )


def reason_for(plan: Plan, week: int) -> Reason:
    shooting = plan.problem.shooting
    cost, margin = shooting.strategy.cost(plan.weekly, plan.loads), shooting.conditions.margin
    if not plan.prices.any():
        return Reason(cost)
    prices = plan.prices * plan.problem.limits  # per relative rise of each day's limit
    # A week that fills the test cap with no mass testing left to give up can only cut contacts.
    by_symptoms = prices[TESTS][~plan.weekly[:, plan.problem.at.theta].any(axis=1)].sum()
    return Reason(
        plan_cost=cost,
        icu_day=_first_binding_day(prices[ICU], week),
        tests_day=_first_binding_day(prices[TESTS], week),
        symptomatic_tests_bind=bool(by_symptoms > _BINDING * prices.sum()),
        beds_saving=min(_beds_saving(plan, prices[ICU]), cost),
        tests_saving=min(MORE_CAPACITY * float(prices[TESTS].sum()), cost),
        icu_margin=0.0 if margin is None else float(margin[ICU].max()),
    )


def _beds_saving(plan: Plan, prices: Array) -> float:
    """What more beds would save, to first order."""
    # More beds are of no use on a day so near that even no measures could not fill them.
    unchecked = np.maximum.accumulate(plan.problem.shooting.unchecked.loads[ICU].ravel())
    reachable = unchecked.reshape(prices.shape) / plan.problem.limits[ICU]
    rise = np.log(np.clip(reachable, 1, 1 + MORE_CAPACITY))
    beyond_horizon = plan.load_gradient()[ICU] * plan.loads[ICU]
    return max(float(np.vdot(prices + beyond_horizon, rise)), 0.0)


def _first_binding_day(prices: Array, week: int) -> int | None:
    if not prices.any():
        return None
    weeks, days = np.nonzero(prices >= _BINDING * prices.max())
    return int(DAYS_PER_WEEK * (week - 1 + weeks[0]) + days[0])
