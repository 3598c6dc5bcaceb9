from datetime import date
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.keys import KEYS, parse_value
from seitphr_tui.scenario.loading import preset_path

SAMPLE = Path(__file__).parents[1] / "samples" / "scenario-format-1.toml"


def write(folder, text, name="mine.toml"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def test_the_format_1_sample_opens_whole():
    scenario = st.load_scenario(SAMPLE)
    assert scenario.start_date == date(2020, 10, 18)
    assert scenario.disease.eta_a == 1 / 6
    assert scenario.initial.state["H"] == (1, 6)
    assert (scenario.control.strategy, scenario.control.caution) == ("age", 2.5)
    assert (scenario.world.report_delay, scenario.events[1].transmission) == (3, 1.2)
    assert scenario.observed.icu == (5, 7)
    assert len(st.run_mpc(scenario).decisions) == 3


def test_extends_follows_paths_from_the_file_that_names_them(tmp_path):
    write(tmp_path / "base", 'extends = "germany"\n[capacity]\nicu_beds = 5', "a.toml")
    write(tmp_path / "base", 'extends = "a.toml"\n[control]\nhorizon = 4', "b.toml")
    child = write(tmp_path, 'extends = "base/b.toml"\ncontrol.weeks = 9')
    scenario = st.load_scenario(child, {"control.horizon": 6})
    assert (scenario.capacity.icu_beds, scenario.capacity.tests_per_week) == (5, 1.2e6)
    assert (scenario.control.horizon, scenario.control.weeks) == (6, 9)


def test_r0_rescales_beta(germany):
    scenario = st.load_scenario("germany", {"transmission.r0": 5, "control.weeks": 1})
    ratio = np.array(scenario.transmission.beta) / germany.transmission.beta
    np.testing.assert_allclose(ratio, 5 / 2.5198, rtol=1e-4)


def test_only_both_counts_of_infected_replace_an_inherited_state():
    initial = st.load_scenario(SAMPLE, {"initial.exposed": 10, "initial.infectious": 0}).initial
    assert (initial.exposed, initial.state) == (10, None)
    with pytest.raises(st.InputError, match="would discard"):
        st.load_scenario(SAMPLE, {"initial.exposed": 10})


def test_a_scenario_survives_being_written_out_and_read_again():
    scenario = st.load_scenario(SAMPLE, {"transmission.r0": 3})
    assert changed(scenario, {}) == scenario


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
def test_any_usual_encoding_gives_the_clean_result(tmp_path, encoding, ending):
    text = 'extends = "germany"\nname = "Köln – Süd"\n[capacity]\nicu_beds = 77\n'
    path = tmp_path / "saved.toml"
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    assert st.load_scenario(path) == st.load_scenario(write(tmp_path, text))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("capacity.icu_bed = 1", r"unknown key.*capacity\.icu_beds"),
        ("[capacty]\nicu_beds = 1", "nearest valid one is capacity"),
        ("horizon = 4", r"control\.horizon"),
        ("[control]\nformat = 1", "top of a scenario file"),
        ("capacity = 4", "is a table"),
        ("capacity.icu_beds = -1", "icu_beds must be a number from"),
        ("capacity.icu_beds = nan", "icu_beds must be a number from"),
        ("capacity.icu_beds = true", "must be a number"),
        ('capacity.icu_beds = "10,000"', "no commas"),
        ("disease.gamma = inf", "gamma"),
        ('disease.gamma = "1/0"', "gamma"),
        ("disease.gamma = 51", "from 0.001 to 50"),
        ("capacity.tests_per_week = 0", "mass_testing = false"),
        ("population.shares = [0.5, 0.5]", "one entry per group"),
        ("population.shares = [0.5, 0.3, 0.3]", "sum to 1.1"),
        ("population.shares = [0.5, -0.3, 0.8]", "entry 2"),
        (f"population.groups = {[str(n) for n in range(17)]}", "limit of 16"),
        ('population.groups = ["a", "a", "b"]', "no group twice"),
        ("transmission.beta = [[1, 1, 1], [1, 1], [1, 1, 1]]", "3 rows of 3"),
        ("transmission.beta = [[0, 0, 0], [0, 0, 0], [0, 0, 0]]", "all zeros"),
        ("transmission.beta = [[900, 0, 0], [0, 0, 0], [0, 0, 0]]", "limit of 50"),
        ("disease.pi_s = [0.1, 0.0031, 0.0302]", "for group '0-14'"),
        ("initial.exposed = 9e7", "more than the population"),
        ("initial.state.S = [1, 2, 3]", "Make them agree"),
        ("control.horizon = 0", "from 1 to 104"),
        ("control.horizon = 2.5", "whole number"),
        ("control.weeks = 1_000_000", "from 1 to 1,040"),
        ('control.strategy = "agee"', "nearest is age"),
        ("control.contact_floor = 2", '"auto" or a number'),
        ('control = {strategy = "testing", mass_testing = false}', "nothing to decide"),
        ('name = "a\\u001b[2Jb"', "control characters"),
        ("[[events]]\nweek = 3", "changes nothing"),
        ("[[events]]\nweek = 3\nbeds = 4", "icu_beds"),
        ("events = [{week = 3, icu_beds = 1}, {week = 3, icu_beds = 2}]", "twice in week 3"),
        ("observed = {dates = [2020-01-01], icu = [1]}", "start_date"),
        ("format = 2", "Upgrade"),
        ("name = ", "not valid TOML.*line"),
        ("name = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_file_and_the_cause(tmp_path, lines, message):
    path = write(tmp_path, f'extends = "germany"\n{lines}\n')
    with pytest.raises(st.InputError, match=message) as refusal:
        st.load_scenario(path)
    assert str(path) in str(refusal.value)


def test_refuses_a_cycle_of_extends(tmp_path):
    write(tmp_path, 'extends = "b.toml"', "a.toml")
    with pytest.raises(st.InputError, match=r"cycle.*b\.toml.*a\.toml.*b\.toml"):
        st.load_scenario(write(tmp_path, 'extends = "a.toml"', "b.toml"))


def test_refuses_what_is_no_scenario_file(tmp_path):
    (tmp_path / "binary").write_bytes(b"PK\x03\x04\x00\x81\x90" + bytes(range(256)))
    for source, message in [
        ("germny", "nearest is germany"),
        (tmp_path / "none.toml", "does not exist"),
        (tmp_path, "is a folder"),
        (tmp_path / "binary", "not a text file"),
        (write(tmp_path, "#" * 1_000_001, "large.toml"), "limit of 1 MB"),
        (write(tmp_path, "", "empty.toml"), "is missing"),
    ]:
        with pytest.raises(st.InputError, match=message):
            st.load_scenario(source)


anything = some.recursive(
    some.none() | some.booleans() | some.integers() | some.floats() | some.text() | some.dates(),
    lambda inner: some.lists(inner, max_size=4) | some.dictionaries(some.text(), inner, max_size=2),
    max_leaves=10,
)


@pytest.mark.parametrize("key", [key for key in KEYS if not key.startswith("initial.state.")])
@given(value=anything)
def test_any_value_gives_a_scenario_or_a_message(germany, key, value):
    try:
        scenario = changed(germany, {key: value})
    except st.InputError as error:
        assert key.split(".")[0] in str(error)  # noqa: PT017
    else:
        assert changed(scenario, {}) == scenario


def test_values_typed_after_set_are_toml_or_else_text():
    assert parse_value("disease.pi_s", "[0.1, 1e-2]") == [0.1, 0.01]
    assert parse_value("control.strategy", "age") == "age"
    assert parse_value("disease.eta_a", "1/6") == "1/6"
    assert parse_value("name", "2020") == "2020"


def test_the_germany_preset_spells_out_the_true_defaults(tmp_path, germany):
    text = preset_path("germany").read_text("utf-8").partition("[control]")[0]
    assert st.load_scenario(write(tmp_path, text)) == germany
