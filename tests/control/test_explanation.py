from dataclasses import replace

import pytest

import seitphr_tui as st


@pytest.mark.parametrize(("week", "error"), [(8, 0.02), (16, 0.02), (26, 0.2), (40, 0.2)])
def test_savings_from_multipliers_match_solving_again(germany_run, week, error):
    reason = germany_run.decisions[week - 1].reason

    def saving(key, value):
        loop = st.ClosedLoop(replace(germany_run, decisions=germany_run.decisions[: week - 1]))
        loop.edit({key: value})
        return reason.plan_cost - loop.step().reason.plan_cost

    assert reason.beds_saving == pytest.approx(saving("capacity.icu_beds", 11_000), rel=error)
    assert reason.tests_saving == pytest.approx(saving("capacity.tests_per_week", 1.32e6), rel=0.02)


def test_a_cap_binds_on_a_day_when_the_forecast_touches_it(germany_run):
    for decision in germany_run.decisions[:70:7]:
        day = decision.reason.icu_day - 7 * (decision.week - 1)
        assert decision.forecast.icu[day] == pytest.approx(10_000, rel=1e-4)
    assert germany_run.decisions[-1].reason.icu_day is None
