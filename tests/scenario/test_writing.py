from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui.scenario.loading import preset_names
from seitphr_tui.scenario.writing import scenario_text

AWKWARD = "a1 \"'\\#=[]δ東😀\u2028"
NAMES = some.text(AWKWARD, min_size=1, max_size=30)


@given(
    NAMES.filter(str.strip), some.text(AWKWARD + "\n\r\0\x7f", max_size=30), some.floats(1e-3, 40)
)
def test_a_written_scenario_reads_back_the_same(tmp_path_factory, name, remark, rate):
    changes = {
        "name": name,
        "start_date": date(2020, 3, 2),
        "disease.rho": rate,
        "control.caution": 0.5,
        "world.seed": 2**63 - 1,
        "events": [{"week": 3, "icu_beds": 8000.5}],
    }
    scenario, path = st.load_scenario("germany", changes), tmp_path_factory.mktemp("s") / "s.toml"
    path.write_text(scenario_text(scenario, [remark], {"": remark, "disease": remark}), "utf-8")
    assert st.load_scenario(path) == scenario


@pytest.mark.parametrize("name", preset_names())
def test_presets_read_back_the_same(tmp_path, name):
    scenario = st.load_scenario(name)
    (tmp_path / "s.toml").write_text(scenario_text(scenario, [], {}), "utf-8")
    assert st.load_scenario(tmp_path / "s.toml") == scenario
