"""A plan's forecast, and the reason for it."""

import math

import numpy as np

from seitphr_tui.control.forecast import Forecast, Reason, daily, find_breaches
from seitphr_tui.control.outlook import Outlook
from seitphr_tui.control.planner import Plan
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, TESTS, Trajectory
from seitphr_tui.scenario.schema import DAYS_PER_WEEK

_BINDING = 0.02  # a day binds if it carries this share of its cap's largest price


def forecast_of(
    outlook: Outlook, week: int, factors: Array, theta: Array, trajectory: Trajectory
) -> Forecast:
    model, icu, tests = outlook.model, trajectory.icu, trajectory.tests
    r_ngm, r_ngm_lifted = trajectory.r_ngm(outlook.transmission)
    test_cap = outlook.caps[TESTS]
    return Forecast(
        first_week=week,
        factors=factors,
        theta=theta,
        delta=model.mean_factor(factors),
        icu=daily(icu),
        tests=tests,
        icu_cap=outlook.caps[ICU],
        test_cap=test_cap if math.isfinite(test_cap[0]) else None,
        r_ngm=r_ngm,
        r_ngm_lifted=r_ngm_lifted,
        breaches=find_breaches(week, icu, tests, outlook.caps),
    )


def reason_for(plan: Plan, outlook: Outlook, strategy: Strategy, week: int) -> Reason:
    if not plan.prices.any():
        return Reason(plan.cost)
    # A week that fills the test cap with no mass testing left to give up can only cut contacts.
    untested = ~strategy.theta(plan.controls).any(axis=1)
    by_symptoms = plan.prices[TESTS][untested].sum()
    beds, tests = plan.savings
    return Reason(
        plan_cost=plan.cost,
        icu_day=_first_binding_day(plan.prices[ICU], week),
        tests_day=_first_binding_day(plan.prices[TESTS], week),
        symptomatic_tests_bind=bool(by_symptoms > _BINDING * plan.prices.sum()),
        beds_saving=min(beds, plan.cost),
        tests_saving=min(tests, plan.cost),
        icu_margin=0.0 if outlook.margin is None else float(outlook.margin[ICU].max()),
    )


def _first_binding_day(prices: Array, week: int) -> int | None:
    if not prices.any():
        return None
    weeks, days = np.nonzero(prices >= _BINDING * prices.max())
    return int(DAYS_PER_WEEK * (week - 1 + weeks[0]) + days[0])
