"""Doses, deaths and the health weight on screen, through Pilot."""

import pytest

import seitphr_tui as st
from seitphr_tui.report.wording.words import rough_count
from seitphr_tui.scenario.schema import Event
from seitphr_tui.tui.backend.saver import RunSaver
from seitphr_tui.tui.charts import health
from tests.tui.helpers import SMALL, VACCINE, assert_same_numbers, run_of, scenario, using
from tests.tui.test_charts import curve, now

SHORT = {"control__horizon": 4, "control__weeks": 20}


@pytest.fixture(scope="module")
def dosed():
    return run_of(5, **VACCINE, **SHORT)


async def test_the_screen_says_who_is_vaccinated_and_how_many_have_died(dosed):
    deaths, unchecked = (
        rough_count(run.deaths[35]) for run in (dosed, st.simulate(dosed.scenario))
    )
    async with using(dosed) as user:
        await user.sees("vaccinate 200,000 a day aged 60+")
        await user.click_on("vaccine ")
        await user.sees("Doses a day", f"Deaths so far: {deaths}; with no measures, {unchecked}")


def test_coverage_is_the_doses_so_far_over_the_group(dosed):
    old = dosed.scenario.population.size * dosed.scenario.population.shares[2]
    assert curve(health.doses_chart(now(dosed)), "60+")[1][1:] == pytest.approx(200_000)
    coverage = curve(health.coverage_chart(now(dosed)), "60+")[1]
    assert coverage[-1] == pytest.approx(100 * 4 * 1_400_000 / old, rel=1e-3)


async def test_doses_are_set_by_hand_within_the_supply(dosed):
    async with using(dosed, SMALL) as user:
        await user.press("o", "up", "ctrl+f")
        await user.sees("The caps hold")
        await user.fill("doses", "0 300000 0")
        await user.sees("the supply then is 200,000 a day")
        await user.fill("doses", "1,200,000")
        await user.sees("no commas")
        await user.fill("doses", "0 150000 0")
        await user.press("enter")
        await user.leaves_the_dialog()
        assert user.run.decisions[-1].doses.tolist() == [0, 150_000, 0]


def test_runs_that_differ_only_in_their_doses_are_both_kept(dosed):
    saver, folders = RunSaver(), set()
    for doses in ([0, 1000, 0], [1000, 0, 0]):
        loop = st.ClosedLoop(dosed)
        loop.override(delta=1, theta=0, doses=doses)
        folders.add(saver.save_manual_work(loop.run))
    assert len(folders - {None}) == 2


async def test_the_supply_changes_by_an_event_and_the_vaccine_by_an_edit(dosed):
    async with using(dosed, SMALL) as user:
        await user.press("a")
        await user.fill("doses_per_week", "700000")
        await user.press("enter")
        await user.leaves_the_dialog()
        assert user.run.current_scenario.events == (Event(6, doses_per_week=700_000),)
        await user.press("e", "up")
        await user.sees("Priority 60+", "Doses a week 700000")
        await user.fill("efficacy_severe", "0.5")
        await user.sees("cannot change once people are vaccinated")
        await user.fill("efficacy_severe", "0.8")
        await user.fill("uptake", "0.5 0.6 0.7")
        await user.fill("priority", "15-59, 60+")
        await user.press("enter")
        await user.leaves_the_dialog()
        await user.do("space")
        await user.sees("vaccinate 100,000 a day aged 15-59")
        assert user.run.current_scenario.vaccine.uptake == (0.5, 0.6, 0.7)


async def test_a_vaccine_a_weight_and_a_budget_of_mass_tests_are_added_during_a_run():
    start = run_of(2, **SHORT)
    expected = st.ClosedLoop(start)
    typed = {
        "control.max_change": 0.1,
        "control.health_weight": 2,
        "vaccine.doses_per_week": 700_000,
        "vaccine.efficacy_infection": 0.6,
        "vaccine.efficacy_severe": 0.9,
    }
    expected.edit(typed | {"capacity.mass_tests_per_week": 1.2e6, "vaccine.start_week": 3})
    expected.step()
    async with using(start, SMALL) as user:
        await user.press("e", "down", "down", "right", "up", "up", "up", "right")
        await user.sees("Doses a week needs a number")
        for key, value in typed.items():
            await user.fill(key.partition(".")[2], str(value))
        await user.fill("health_weight", "2")
        await user.sees("a value judgement", "frontier")
        await user.press("enter")
        await user.leaves_the_dialog()
        await user.do("space")
        assert user.run.current_scenario == expected.run.current_scenario
        assert_same_numbers(user.run, expected.run)
        await user.press("v")
        await user.sees("4 Tests")
        await user.press("v")
        await user.sees("1 Doses")


async def test_the_health_weight_is_called_a_value_judgement_before_the_first_key():
    async with using(scenario(**SHORT, control__health_weight=3), SMALL) as user:
        await user.sees("health weight of 3 is a value judgement")
        await user.press("w")
        await user.sees("worth 3 days of total lockdown", "frontier")
