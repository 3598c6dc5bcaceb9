import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui.model.parameters import Model, initial_state
from seitphr_tui.scenario.schema import IA, IS, TO, E, S
from tests import reference
from tests.kernels.test_integration import case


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
