"""The short cuts inside the solvers give what the plain routes give."""

import daqp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as draw

import seitphr_tui as st
from seitphr_tui.control.solvers import slsqp
from seitphr_tui.control.solvers.quadratic import solve_quadratic
from tests import reference


def test_slsqp_gives_the_same_run_through_scipys_public_function(monkeypatch):
    scenario = st.load_scenario("germany", {"control.weeks": 24})
    direct = st.run_mpc(scenario)
    monkeypatch.setattr(slsqp, "CHECKED_RELEASES", ())
    monkeypatch.delattr(slsqp, "_directly")
    public = st.run_mpc(scenario)
    assert public.summary.cost > 10
    np.testing.assert_allclose(
        direct.weeks_table()["delta"], public.weeks_table()["delta"], atol=2e-4
    )


@given(seed=draw.integers(0, 2**32))
def test_a_screened_quadratic_program_has_the_answer_of_the_whole(seed):
    random, size, rows = np.random.default_rng(seed), 50, 40
    root = random.normal(size=(size, size)) / 10
    hessian, gradient = np.eye(size) + root @ root.T, random.normal(size=size)
    jacobian = random.normal(size=(rows, size))
    side = random.integers(3, size=size)  # on the lower bound, on the upper, or between
    lower = np.append(np.where(side == 0, 0.0, -1.0), -random.uniform(0, 2, rows))
    upper = np.where(side == 1, 0.0, 1.0)
    step, duals = solve_quadratic(hessian, gradient, jacobian, lower, upper, 0 * lower, 1e-9)
    whole = daqp.solve(hessian, gradient, jacobian, np.append(upper, [1e30] * rows), lower)
    np.testing.assert_allclose(step, whole[0], atol=1e-5)
    np.testing.assert_allclose(duals, whole[3]["lam"], atol=1e-4)


@pytest.mark.parametrize("mixing", [0.3, 1e-6, 0])
def test_r_ngm_is_right_for_groups_that_hardly_mix(mixing):
    beta = np.diag([1 / 0.14, 1 / 0.581, 1 / 0.279]) * 0.4 + mixing
    keys = {"transmission.beta": beta, "transmission.r0": 2.5, "control.weeks": 3}
    scenario, theta = st.load_scenario("germany", keys), np.array([0.0, 0.02, 0.01])
    week = st.simulate(scenario, delta=0.7, theta=theta).decisions[-1]
    beta = np.array(scenario.transmission.beta)
    exact = reference.r_ngm(scenario, week.states[-1], 0.7 * beta, theta)
    assert week.r_ngm == pytest.approx(exact, rel=1e-9)
    lifted = reference.r_ngm(scenario, week.states[-1], beta, 0 * theta)
    assert week.r_ngm_lifted == pytest.approx(lifted, rel=1e-9)
