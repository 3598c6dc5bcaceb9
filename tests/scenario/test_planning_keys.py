"""The keys beyond the paper: what is refused, and how files are laid over each other."""

import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.scenario.building import changed
from tests.cases import FATALITY, SETTINGS, TIERS, VACCINE, germany_with

OTHER_GROUPS = {"population.groups": ["young", "middle", "old"]}
ONES = np.ones((3, 3)).tolist()
BASE = """
extends = "germany"
tiers = [{name = "Open"}, {name = "Shut", contacts = {work = 0.2}}]
capacity.mass_tests_per_week = 5e5
vaccine = {doses_per_week = 7e5, efficacy_infection = 0.7, uptake = 0.8}
control.setting_floors = {home = 0.8}
[transmission.settings]
home = [[0.1, 0.1, 0.1], [0.1, 0.1, 0.1], [0.1, 0.1, 0.1]]
work = [[0, 0, 0], [0, 0.5, 0], [0, 0, 0]]
"""


def tiers(count):
    return {"tiers": [{"name": f"Tier {n}", "contacts": 1 - n / 20} for n in range(count)]}


def settings(count):
    return {"transmission.settings": {f"place {n}": ONES for n in range(count)}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (VACCINE | {"vaccine.uptake": 0.96}, "vaccine.uptake.* 0 to 0.95"),
        (VACCINE | {"vaccine.uptake": [0.3, 0.75, 1]}, "vaccine.uptake.* 0 to 0.95"),
        (VACCINE | {"vaccine.uptake": [0.3, 0.75]}, "vaccine.uptake has 2 entries"),
        (VACCINE | {"vaccine.coverage": 0.5}, "'0-14' is 0.5, above its vaccine.uptake"),
        (VACCINE | {"vaccine.priority": ["60"]}, r"unknown group '60'. The nearest is '60\+'"),
        (VACCINE | {"vaccine.priority": ["60+", "60+"]}, "twice"),
        ({"vaccine.doses_per_week": 1e6}, "no efficacy"),
        ({"events": [{"week": 3, "doses_per_week": 5}]}, r"no \[vaccine\]"),
        (OTHER_GROUPS | {"control.health_weight": 1}, "no disease.fatality"),
        (FATALITY | {"control.health_weight": 1, "control.strategy": "testing"}, "weight to 0"),
        ({"transmission.seasonality": 0.2}, "Add a start_date"),
        ({"capacity.tests_per_week": 9, "capacity.mass_tests_per_week": 9}, "exclude each other"),
        (
            SETTINGS | {"tiers": [{"name": "A", "contacts": {"shool": 0}}]},
            "'A'.*nearest is 'school'",
        ),
        (SETTINGS | {"control.setting_floors.pub": 0.5}, "unknown setting 'pub'"),
        ({"tiers": [{"name": "Open"}, {"name": "open "}]}, "tiers has the name 'open ?' twice"),
        ({"tiers": [{"contacts": 0.5}]}, "has no name"),
        ({"tiers": [{"name": "A", "contacts": 45}]}, "from 0 to 1"),
        ({"control.strategy": "settings", "transmission.beta": ONES}, "needs contacts by setting"),
        ({"transmission.settings": {"home": [[1]]}}, "'home' does not fit the 3 groups"),
        (SETTINGS | {"transmission.beta": ONES}, "not the sum"),
        (tiers(13), "tiers.* 12"),
        (settings(9), "transmission.settings.* 8"),
    ],
)
def test_bad_input_gets_one_message(keys, message):
    with pytest.raises(st.InputError, match=message) as refusal:
        germany_with(keys)
    assert "\n" not in str(refusal.value)


def test_as_many_tiers_and_settings_as_the_limits_allow_can_be_planned():
    keys = tiers(12) | settings(8) | {"transmission.r0": 2, "initial.exposed": 3e5}
    for strategy in ("tiers", "settings"):
        week = st.ClosedLoop(germany_with(keys, strategy=strategy)).step()
        assert (week.forecast.breaches, week.forecast.delta.min() < 0.9) == ((), True)


@pytest.fixture
def extending(tmp_path):
    (tmp_path / "base.toml").write_text(BASE)

    def load(lines):
        (tmp_path / "mine.toml").write_text(f'extends = "base.toml"\n{lines}')
        return st.load_scenario(tmp_path / "mine.toml")

    return load


def test_each_way_to_cap_tests_replaces_the_other(extending):
    mass, plain = (extending(lines).capacity for lines in ("", "capacity.tests_per_week = 9"))
    assert (mass.tests_per_week, mass.mass_tests_per_week) == (None, 5e5)
    assert (plain.tests_per_week, plain.mass_tests_per_week) == (9, None)


def test_a_vaccine_is_changed_key_by_key_and_tiers_as_a_whole(extending):
    scenario = extending('vaccine.start_week = 9\n[[tiers]]\nname = "Only"')
    vaccine = scenario.vaccine
    assert (vaccine.start_week, vaccine.doses_per_week, vaccine.uptake) == (9, 7e5, (0.8,) * 3)
    assert [tier.name for tier in scenario.tiers] == ["Only"]


def test_one_setting_can_be_changed_and_beta_stays_their_sum(extending):
    scenario = extending(f"transmission.settings.work = {ONES}")
    np.testing.assert_allclose(scenario.transmission.beta, np.full((3, 3), 1.1))


def test_a_floor_for_one_more_setting_keeps_the_inherited_ones(extending):
    floors = extending("control.setting_floors.work = 0.3").control.setting_floors
    assert floors == {"home": 0.8, "work": 0.3}
    anew = f"tiers = []\ntransmission.settings.all = {ONES}\ncontrol.setting_floors.all = 0.3"
    assert extending(anew).control.setting_floors == {"all": 0.3}


def test_r0_scales_every_setting(extending):
    scenario = extending("transmission.r0 = 3")
    home, work = map(np.array, scenario.transmission.settings.values())
    np.testing.assert_allclose(home + work, scenario.transmission.beta)
    assert work[1, 1] == pytest.approx(5 * home[1, 1])
    assert st.simulate(changed(scenario, {"control.weeks": 1})).decisions[0].r_ngm == (
        pytest.approx(3, rel=0.03)
    )


def test_a_new_beta_drops_the_inherited_settings():
    assert (
        changed(germany_with(SETTINGS), {"transmission.beta": ONES}).transmission.settings is None
    )


def test_other_groups_drop_the_inherited_fatalities():
    assert changed(germany_with(FATALITY), OTHER_GROUPS).disease.fatality is None


def test_checking_a_scenario_again_changes_nothing():
    scenario = germany_with(VACCINE, SETTINGS, TIERS, setting_costs={"home": 2})
    assert changed(scenario, {}) == scenario
