"""`n` finds a country and a pathogen, or a preset, through Pilot."""

from pathlib import Path

from textual.events import Key

import seitphr_tui as st
from seitphr_tui.catalogue.countries import all_countries
from seitphr_tui.catalogue.pathogen import pathogen_path
from tests.tui.helpers import SMALL, SilentWorker, scenario, using


def opened():
    return using(scenario(name="Mine"), SMALL, worker=SilentWorker)


def burst(user, *texts):
    """Each text and then enter, faster than the screen can follow."""
    for text in texts:
        for character in text:
            user.app.post_message(Key(character, character))
        user.app.post_message(Key("enter", None))


async def test_a_country_and_a_pathogen_are_found_as_they_are_typed():
    async with opened() as user:
        await user.press("n", *"kenia")
        await user.sees("Kenya")
        await user.press("enter", *"flu")
        await user.sees("1918", "2009")
        assert "SARS" not in user.screen
        await user.press("down", "enter", "enter")
        await user.leaves_the_dialog()
        assert user.run.scenario == st.load_country("kenya", "influenza-1957")


async def test_keys_typed_ahead_reach_their_fields():
    async with opened() as user:
        await user.press("n")
        burst(user, "ita", "sars", "900")
        await user.leaves_the_dialog()
        assert user.run.scenario == st.load_country(
            "italy", "sars-2003", {"capacity.icu_beds": 900}
        )


async def test_a_rough_count_of_beds_is_flagged_until_the_true_one_is_given():
    country = next(each for each in all_countries() if each.beds_are_rough)
    async with opened() as user:
        await user.press("n")
        await user.fill("place", country.name)
        await user.sees("rough estimate")
        await user.press("enter", "enter", "enter")
        await user.leaves_the_dialog()
        await user.sees("1 WARNING", "rough estimate", "or press e", "value judgement")
        await user.press("e", *"77", "enter")
        user.state.worker.held_up = type(user.state.worker.heard[0].command)
        user.state.worker.answer()
        await user.sees("77 ICU beds")
        assert "WARNING" not in user.screen


async def test_a_country_with_no_count_of_beds_asks_for_one():
    country = next(each for each in all_countries() if each.icu_beds is None)
    async with opened() as user:
        await user.press("n")
        await user.fill("place", country.name)
        await user.press("enter", "enter", "enter")
        await user.sees("no count of ICU beds, so type one")
        await user.press("x", "enter")
        await user.sees("ICU beds must be a number")
        await user.press("backspace", *"40", "enter")
        await user.leaves_the_dialog()
        assert user.run.scenario == st.load_country(
            country.key, overrides={"capacity.icu_beds": 40}
        )


async def test_a_users_own_pathogen_is_given_by_its_path():
    async with opened() as user:
        await user.press("n", *"[b]qq", "enter")
        await user.sees("No country or preset is called '[b]qq'")
        await user.fill("place", "peru")
        await user.fill("pathogen", "mine.toml")
        await user.press("enter", "enter")
        await user.sees("✗", "mine.toml")
        Path("mine.toml").write_bytes(pathogen_path("sars-2003").read_bytes())
        await user.press("enter")
        await user.leaves_the_dialog()
        assert user.run.scenario == st.load_country("peru", "sars-2003")


async def test_the_presets_and_the_first_scenario_stay_within_reach():
    async with opened() as user:
        await user.press("e", "ctrl+n")
        await user.sees("Start a new run", "(as started)")
        await user.press(*"ita")
        await user.click_on("preset italy")
        await user.leaves_the_dialog()
        assert user.run.scenario == st.load_scenario("italy")
        await user.press("n", "enter")
        await user.leaves_the_dialog()
        assert user.run.scenario.name == "Mine"
