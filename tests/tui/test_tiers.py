"""Tiers and settings on screen, through Pilot."""

import re
from dataclasses import replace

import pytest

import seitphr_tui as st
from seitphr_tui.tui.charts import calendar, tiers
from seitphr_tui.tui.charts.snapshot import Snapshot
from seitphr_tui.tui.themes import DARK
from tests.tui.helpers import LARGE, SMALL, assert_same_numbers, run_of, scenario, settings, using

QUICK = {"control__horizon": 4, "control__weeks": 20, "initial__exposed": 100_000}
USUAL = settings("home", "school", "work", "other")


@pytest.fixture(scope="module")
def announced():
    weeks = ["Open"] * 4 + ["Closures"] * 10 + ["Caution"] * 6
    run = st.simulate(scenario(**QUICK, **USUAL), tier=weeks)
    return Snapshot(run, 20, replace(DARK, monochrome=True))


def test_each_band_lies_in_its_tiers_row_and_over_its_weeks(announced):
    lines = tiers.draw_bands(announced, 13 + 1 + 40, 7).plain.split("\n")
    rows = dict(line.strip().split("┤") for line in lines[:-1])
    assert list(rows)[:4] == ["Open", "Caution", "Distancing", "Closures"]
    filled = {name: (row.find("█"), row.count("█")) for name, row in rows.items() if "█" in row}
    assert filled == {"Open": (0, 8), "Closures": (8, 20), "Caution": (28, 12)}


def test_with_few_lines_the_tiers_in_use_keep_their_rows(announced):
    lines = tiers.draw_bands(announced, 54, 4).plain.split("\n")
    assert [line.split("┤")[0].strip() for line in lines[:3]] == ["Open", "Caution", "Closures"]


def test_the_calendar_names_each_stretch_and_what_it_keeps(announced):
    lines = [
        " ".join(line.split())
        for line in calendar.draw_calendar(announced, 120, 20).plain.split("\n")
    ]
    peak = f"{announced.run.icu[28:99].max():,.0f}"
    assert "▏1 Open ▏4 Closures ▏2 Caution" in lines
    kept = "50% (home 80%, school 50%, work 40%, other 30%)"
    assert f"█ 4 Closures week 5 10 weeks {peak} {kept}" in lines


def test_staying_in_a_tier_is_no_change_in_the_calendar():
    loop = st.ClosedLoop(scenario(**QUICK | {"control__horizon": 12}, control__strategy="tiers"))
    loop.override(tier="Full lockdown")
    drawn = calendar.draw_calendar(Snapshot(loop.run, 1, DARK), 120, 20).plain
    assert re.search(r"6 Full lockdown +week 1 +1 week, \d+\+? to go", drawn)
    assert "week 2 " not in drawn.split("Peak ICU")[1]


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_an_override_picks_a_tier_from_the_list(size):
    start = run_of(3, **QUICK, **USUAL, control__strategy="tiers")
    expected = st.ClosedLoop(start)
    expected.override(tier="Full lockdown")
    async with using(start, size) as user:
        await user.sees("2 Tiers", f"{start.decisions[-1].tier}┤", "school")
        await user.press("o", "left")
        await user.sees("▒ preview", "The caps hold")
        await user.fill("delta", "0.5")
        await user.sees("either a tier or δ")
        await user.fill("delta", "")
        await user.press("enter")
        await user.leaves_the_dialog()
        await user.sees("Week 4: move to Full lockdown", "school -100%")
        assert_same_numbers(user.run, expected.run)


async def test_settings_are_shown_and_set_one_by_one():
    async with using(run_of(1, **QUICK, **USUAL, control__strategy="settings")) as user:
        await user.press("o", "up", "1")
        await user.sees("a factor for each of the 4 settings")
        await user.fill("settings", "0.6 0 0.3 0.2")
        await user.sees("The caps hold")
        await user.press("enter")
        await user.leaves_the_dialog()
        await user.sees("home -40%", "school -100%", "work -70%", "school 100%, work 70%")
        await user.click_on("contacts  ")
        await user.sees("Contacts kept, by setting", "━━ school")


async def test_the_strategy_goes_to_tiers_and_settings_and_back_during_a_run():
    start = run_of(1, **QUICK, **USUAL)
    expected = st.ClosedLoop(start)
    async with using(start, SMALL) as user:
        for strategy, text in (("tiers", "2 Tiers"), ("settings", "2 δ"), ("uniform", "2 δ")):
            expected.edit({"control.strategy": strategy})
            expected.step()
            await user.press("e")
            await user.click_on(f" {strategy}  " if strategy != "tiers" else "tiers  ")
            await user.press("enter")
            await user.leaves_the_dialog()
            await user.do("space")
            await user.sees(f"{strategy} MPC", text)
        assert_same_numbers(user.run, expected.run)
        await user.press("v", "v", "v")
        await user.sees("Calendar of tiers", "(no tier)", expected.run.decisions[1].tier)


async def test_names_of_tiers_and_settings_stay_text():
    tier, setting = "[b]x[/] [@click=a]", "[red]s"
    ladder = [
        {"name": tier, "contacts": {setting: 0.1, "b": 0.3}},
        {"name": "(auto)", "contacts": 0},
    ]
    run = run_of(1, **QUICK, **settings(setting, "b"), tiers=ladder, control__strategy="tiers")
    async with using(run) as user:
        await user.sees(f"start in {tier}", f"{tier}┤", f"{setting} -90%")
        await user.press("v", "v")
        await user.sees(f"━━ {setting}")
        await user.click_on("calendar")
        await user.sees(f"1 {tier} week 1", f"({setting} 10%, b 30%)")
        await user.press("w")
        await user.sees(f"week 1 {tier}, for 1 week")
        await user.press("escape", "o", "left")
        await user.sees(f"(auto) {tier} (auto)", "The caps hold")
        await user.press("enter")
        await user.leaves_the_dialog()
        assert user.run.decisions[-1].tier == "(auto)"
