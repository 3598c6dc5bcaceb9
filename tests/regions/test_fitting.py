import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Model
from seitphr_tui.regions.fitting import fit_series, forecast
from seitphr_tui.regions.icu_series import IcuSeries
from seitphr_tui.structure import positions
from tests.regions.helpers import day, epidemic

E, P = positions("E", "P")
SECOND_WAVE = [1.0] * 7 + [0.3] * 10 + [0.6] * 9
LOCKDOWN = [1.0] * 9 + [0.3] * 7


def series_of(icu, days=None):
    days = range(len(icu)) if days is None else days
    return IcuSeries(tuple(day(int(at)) for at in days), tuple(float(icu[at]) for at in days))


def occupancy(truth):
    return truth[:, 6].sum(axis=1)


@pytest.mark.parametrize("levels", [SECOND_WAVE, LOCKDOWN, [0.6] * 24])
@pytest.mark.parametrize(("every", "noise", "slack"), [(1, 0, 0.04), (7, 0, 0.08), (1, 0.03, 0.2)])
def test_it_recovers_a_known_state(germany, levels, every, noise, slack):
    truth = epidemic(germany, levels)
    icu = occupancy(truth) * np.exp(noise * np.random.default_rng(1).standard_normal(len(truth)))
    fit = fit_series(Model.of(germany), series_of(icu.round(), range(14, len(icu), every)))

    people = germany.population.size * fit.state
    assert fit.contact_level == pytest.approx(levels[-1], rel=slack)
    assert fit.contact_range[0] < levels[-1] < fit.contact_range[1]
    assert people[:, E:P].sum(axis=1) == pytest.approx(truth[-1, 1:5].sum(axis=0), rel=slack)
    assert people[:, P].sum() == pytest.approx(truth[-1, 5].sum(), rel=slack / 2)
    assert fit.immune_share == pytest.approx(truth[-1, 7].sum() / truth[0].sum(), rel=slack / 2)
    assert fit.state.sum(axis=1) == pytest.approx(germany.population.shares)
    assert fit.error() < 0.01 + noise


def test_the_forecast_follows_the_epidemic(germany):
    icu, model = occupancy(epidemic(germany, SECOND_WAVE)), Model.of(germany)
    fit = fit_series(model, series_of(icu[:-14]))
    assert forecast(model, fit, 2) == pytest.approx(icu[-15:], rel=0.03)


def test_years_of_waves(germany):
    weeks = np.arange(110)
    truth = epidemic(germany, 0.43 + 0.0008 * weeks + 0.13 * np.cos(weeks / 4))
    fit = fit_series(Model.of(germany), series_of(occupancy(truth).round()))
    assert fit.error(None) < 0.03
    assert fit.immune_share == pytest.approx(truth[-1, 7].sum() / truth[0].sum(), rel=0.03)


@pytest.mark.parametrize("at", [-1, -10])
def test_one_wrong_report_does_not_move_the_state(germany, at):
    icu = occupancy(epidemic(germany, SECOND_WAVE))
    icu[at] *= 0.1
    fit = fit_series(Model.of(germany), series_of(icu))
    assert fit.contact_level == pytest.approx(0.6, rel=0.05)


def test_a_town_with_months_of_zeros():
    town = st.load_scenario(
        "germany", {"population.size": 200_000, "initial.exposed": 4, "initial.infectious": 1}
    )
    days = np.arange(420)
    icu = (
        9 * np.exp(-(((days - 40) / 20) ** 2)) + 14 * np.exp(-(((days - 430) / 35) ** 2))
    ).round()
    fit = fit_series(Model.of(town), series_of(icu))
    assert np.abs(fit.icu - icu).max() < 2
    assert fit.icu[-1] == pytest.approx(icu[-1], abs=0.5)
    assert fit.state.min() >= 0


@pytest.mark.parametrize(
    ("icu", "message"),
    [
        ([5] * 9, "at least 4 over 10 days"),
        ([0] * 30, "0 on every day"),
        ([1e6] * 30, "--scenario"),
    ],
)
def test_series_that_cannot_be_fitted(germany, icu, message):
    with pytest.raises(InputError, match=message):
        fit_series(Model.of(germany), series_of(icu))
