"""One short plan through the checks of `benchmarks.countries`, and that those checks can fail."""

from types import SimpleNamespace

import pytest

import seitphr_tui as st
from benchmarks.countries import faults, turns
from seitphr_tui.scenario.building import changed


@pytest.mark.parametrize("strategy", ["uniform", "tiers"])
def test_a_plan_is_sound_and_would_not_be_with_fewer_beds(strategy):
    keys = {"control.strategy": strategy, "control.weeks": 8, "control.lookahead": 40}
    run = st.run_mpc(st.load_country("senegal", "influenza-1957", keys))
    assert run.summary.cap_held
    assert not list(faults(run))

    fewer = changed(run.scenario, {"capacity.icu_beds": 0.99 * run.summary.icu_peak})
    [fault] = faults(SimpleNamespace(scenario=fewer, decisions=run.decisions, summary=run.summary))
    assert fault.startswith('false "feasible": the ICU cap')


def test_only_large_turns_count_as_cycling():
    assert turns([0.8, 0.4, 0.45, 0.4, 0.6, 0.9], 0.1) == 1
    assert turns([0.4, 0.8, 0.4, 0.8, 0.4], 0.1) == 4
