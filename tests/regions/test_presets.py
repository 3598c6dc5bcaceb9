import pytest

import seitphr_tui as st
from seitphr_tui.report.wording.outcomes import outcome_sentences
from seitphr_tui.scenario.loading import preset_path
from seitphr_tui.scenario.reproduction import basic_reproduction_number

# Millions of people (UN), critical-care beds, and tests in the week ending 2020-09-06.
PUBLISHED = {
    "france": (65.3, 7540, 1_153_614),
    "italy": (60.5, 7550, 632_919),
    "spain": (46.8, 4479, 724_983),
    "united-kingdom": (67.9, 4114, 1_344_385),
    "netherlands": (17.1, 1065, 184_758),
    "japan": (126.5, 9241, 118_335),
    "india": (1380.0, 29_997, 7_369_509),
    "germany-fine": (83.8, 23_890, 1_052_940),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_preset_keeps_its_stated_assumptions(name):
    scenario, (millions, beds, tests) = st.load_scenario(name), PUBLISHED[name]
    people = scenario.population
    assert people.size / 1e6 == pytest.approx(millions, abs=0.05)
    assert scenario.capacity.icu_beds == round(beds * 10_000 / 23_890)
    assert scenario.capacity.tests_per_week == tests
    assert scenario.initial.exposed / people.size == pytest.approx(1672 / 83e6, rel=1e-5)
    r0 = basic_reproduction_number(scenario.disease, scenario.transmission.beta, people.shares)
    assert r0 == pytest.approx(2.5, rel=1e-6)
    fatality, years = scenario.disease.fatality, scenario.disease.years_lost
    assert fatality[0] < 1e-4 < 0.02 < fatality[-1] < 0.09
    assert years[0] > 60 > 15 > years[-1] > 5


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_preset_runs_and_says_where_herd_immunity_lies(name):
    run = st.run_mpc(st.load_scenario(name))
    beyond = run.summary.herd_immunity_week is None
    assert run.summary.cap_held
    assert ("herd immunity lies beyond" in preset_path(name).read_text("utf-8")) == beyond
    assert ("Herd immunity lies beyond" in " ".join(outcome_sentences(run))) == beyond
