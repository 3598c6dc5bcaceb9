"""Costs for `germany` over 104 weeks, with a one-day RK4 step, against figures found elsewhere.

None comes from this package or from the paper, which prints no costs. They were computed with
separate programs for the same problem:

- Multiple shooting with CasADi and IPOPT, and plain single shooting with SciPy's SLSQP, agree
  within 0.01% on the open loops, on `uniform` at K = 3 and 12, and on `age` at K = 12. do-mpc
  gives the figure for `uniform` at K = 12 as well.
- The other horizons and the two look-aheads rest on that SLSQP program alone.
"""

import numpy as np
import pytest

import seitphr_tui as st


def germany_with(**control):
    return st.load_scenario("germany", {f"control.{key}": value for key, value in control.items()})


@pytest.mark.parametrize(
    ("control", "cost", "herd_immunity"),
    [
        ({}, 74.071, 73),
        ({"integrator": "rk45"}, 74.071, 73),
        ({"horizon": 3}, 65.968, 67),
        ({"horizon": 6}, 89.21, 82),
        ({"horizon": 8}, 94.64, 84),
        ({"horizon": 26}, 66.52, 69),
        ({"horizon": 52}, 60.00, 64),
        ({"lookahead": 52}, 60.00, 64),
        ({"strategy": "age"}, 12.207, 60),
        ({"strategy": "age", "horizon": 3}, 10.67, 51),
        ({"strategy": "age", "horizon": 6}, 13.22, 61),
        ({"strategy": "age", "horizon": 8}, 13.66, 64),
        ({"strategy": "age", "horizon": 26}, 10.79, 56),
        ({"strategy": "age", "lookahead": 52}, 9.878, 52),
    ],
    ids=str,
)
def test_closed_loop(control, cost, herd_immunity):
    run = st.run_mpc(germany_with(**control))
    assert run.summary.cost == pytest.approx(cost, rel=1e-3)
    assert run.summary.herd_immunity_week == herd_immunity
    assert run.summary.icu_peak <= 10_010
    assert run.summary.tests_peak <= 1.001 * 1.2e6 / 7
    assert {week.status for week in run.decisions} == {"optimal"}


@pytest.mark.parametrize(
    ("strategy", "cost", "herd_immunity"),
    [("uniform", 59.963, 64), ("age", 9.8783, 52), ("testing", 4.7704e9, 64)],
)
def test_open_loop(strategy, cost, herd_immunity):
    told = []
    run = st.solve_open_loop(germany_with(strategy=strategy), progress=told.append)
    assert run.summary.cost == pytest.approx(cost, rel=1e-3)
    assert (run.summary.herd_immunity_week, run.summary.cap_held) == (herd_immunity, True)
    assert "iteration 2" in told[1]
    if strategy == "age":
        assert run.contact_floor == pytest.approx(0.312, abs=5e-4)
        assert min(week.factors.min() for week in run.decisions) == run.contact_floor


def test_only_the_middle_group_is_tested_and_only_while_it_buys_something(germany_run):
    theta = np.array([week.theta for week in germany_run.decisions])
    assert not theta[:, [0, 2]].any()
    assert theta[:70, 1].all()
    assert not theta[74:].any()
    assert germany_run.summary.min_delta == pytest.approx(0.397, abs=1e-3)


@pytest.mark.parametrize("keys", [{"capacity.icu_beds": 30_000}, {"capacity.tests_per_week": 12e6}])
def test_an_open_loop_stops_testing_too(keys):
    run = st.solve_open_loop(st.load_scenario("germany", keys))
    assert not any(week.theta.any() for week in run.decisions[run.summary.herd_immunity_week + 2 :])


@pytest.mark.parametrize(
    ("strategy", "beds"), [("uniform", 5000), ("uniform", 7000), ("age", 20_000)]
)
def test_the_look_ahead_comes_within_half_a_percent_of_the_open_loop(strategy, beds):
    keys = {"control.strategy": strategy, "control.lookahead": 52, "capacity.icu_beds": beds}
    scenario = st.load_scenario("germany", keys)
    closed, best = st.run_mpc(scenario).summary, st.solve_open_loop(scenario).summary
    assert closed.cap_held
    assert closed.cost == pytest.approx(best.cost, rel=5e-3)
