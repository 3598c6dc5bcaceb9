import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui import structure
from seitphr_tui.model.parameters import Model, initial_state
from seitphr_tui.scenario.building import changed
from seitphr_tui.structure import E, S
from tests import reference
from tests.kernels.test_integration import case

IS, IA, TO = structure.positions("IS", "IA", "TO")


@given(seed=some.integers(0, 1000), groups=some.integers(1, 6))
def test_r_ngm_is_the_spectral_radius_of_f_times_v_inverse(seed, groups):
    scenario, model, state, (beta,), (theta,) = case(seed, groups, 1)
    state[:, S] *= np.random.default_rng(seed).uniform(0.2, 1, groups)
    state[:, E : TO + 1] = 0
    pi, infected = reference.course_shares(scenario), (slice(None), slice(E, TO + 1))

    def linearised(beta):
        columns = []
        for unit in np.eye(6 * groups):
            nudged = state.copy()
            nudged[infected] = unit.reshape(groups, 6)
            columns.append(reference.slope(scenario, pi, nudged, beta, theta)[infected].ravel())
        return np.array(columns).T

    v = -linearised(0 * beta)
    f = linearised(beta) + v
    expected = np.abs(np.linalg.eigvals(f @ np.linalg.inv(v))).max()
    assert model.r_ngm(state, beta, theta) == pytest.approx(expected, rel=1e-10)


def test_germany_with_no_measures_has_the_reference_figures(germany):
    model = Model.of(germany)
    start = initial_state(germany, model)
    assert model.r_ngm(start, model.beta, np.zeros(3)) == pytest.approx(2.5198, abs=1e-4)
    icu = st.simulate(germany).icu
    assert (icu.max(), icu.argmax()) == (pytest.approx(122_110, rel=2e-4), 122)


def test_the_start_is_spread_by_group_and_by_course(germany):
    model = Model.of(germany)
    people = 83e6 * initial_state(germany, model)
    np.testing.assert_allclose(people.sum(axis=1), 83e6 * np.array([0.14, 0.58, 0.28]))
    assert people[1, E] == pytest.approx(1672 * 0.58)
    assert people[2, IS] == pytest.approx(524 * 0.28 * 0.0302)
    assert people[:, IS : IA + 1].sum() == pytest.approx(524)


def test_severity_takes_its_cases_from_the_asymptomatic(germany):
    pi = Model.of(germany).with_severity(2).pi
    np.testing.assert_allclose(pi[2], [0.0604, 0.2512, 0.6884])


@pytest.mark.parametrize("name", reference.QUANTITIES)
def test_each_measured_quantity_is_that_of_the_independent_model(name):
    scenario, model, *_ = case(0, 3, 1)
    states = np.random.default_rng(1).uniform(0.01, 0.1, (5, 3, 11))
    expected = reference.quantities(scenario, states)[name]
    np.testing.assert_allclose(model.by_group(getattr(structure, name), states), expected)


def test_a_decision_records_what_the_independent_model_measures():
    scenario, _, start, betas, thetas = case(5, 3, 4, **{"initial.exposed": 3e6})
    scenario = changed(scenario, {"control.weeks": 4})
    week = st.simulate(scenario, delta=0.8, theta=thetas).decisions[-1]
    betas[:] = 0.8 * np.array(scenario.transmission.beta)
    measured = reference.quantities(
        scenario, reference.simulate(scenario, start, betas, thetas)[-1]
    )
    reported = [measured[name].sum(axis=1)[1:] for name in ("ICU_OCCUPANCY", "DETECTED_CASES")]
    np.testing.assert_allclose(week.reports.T, reported, rtol=1e-6)
    undetected = np.trapezoid(measured["UNDETECTED"], axis=0) / 7
    np.testing.assert_allclose(week.mass_tests, thetas[-1] * undetected, rtol=1e-6)
