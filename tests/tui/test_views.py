"""Views, the mouse, the palette, themes, markers and window sizes, through Pilot."""

import re

import pytest

from seitphr_tui.tui.keys import KEYS
from tests.tui.helpers import LARGE, NOISY, SMALL, run_of, using

BRAILLE = re.compile("[\u2801-\u28ff]")


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_four_charts_have_room_and_any_can_fill_the_screen(week_24, size):
    async with using(week_24, size) as user:
        await user.sees("1 ICU", "2 δ", "3 θ", "4 R_NGM", "15-59", "lifted", "? help", "q quit")
        for chart in user.main_screen.query(".chart"):
            lines = [chart.render_line(y).text for y in range(chart.size.height)]
            assert len(lines) >= 6
            assert sum(bool(BRAILLE.search(line)) for line in lines) >= 3
        await user.press("3")
        await user.until(lambda: user.main_screen.query_one("#chart-3").region.width == size[0])
        assert "R_NGM" not in user.screen
        await user.press("escape")
        await user.sees("4 R_NGM")


async def test_the_views_are_those_that_apply():
    run = run_of(2, **NOISY, control__strategy="age", control__contact_floor=0.3)
    async with using(run) as user:
        await user.sees("· reports", "━━ true", "◆ belief", "95%")
        for text in ("Tests a day", "kept, by pair", "Severity, as", "Deaths so far", "per case"):
            await user.press("v")
            await user.sees(text)


async def test_the_mouse_reaches_keys_views_charts_and_weeks(week_24):
    async with using(week_24) as user:
        await user.click_on("space step")
        await user.sees("week 25 of 104")
        await user.click_on(f"22  {week_24.decisions[21].delta:.3f}")
        await user.sees("AS OF WEEK 22")
        await user.click_on("detail")
        await user.click_on("Tests a day")
        assert (user.main_screen.view, user.main_screen.zoom) == ("detail", 4)


async def test_the_palette_offers_what_applies_and_runs_it(germany_run):
    async with using(germany_run, SMALL) as user:
        offered = [command.title for command in user.app.get_system_commands(user.main_screen)]
        assert "Undo" in offered
        assert "Step" not in offered
        await user.press("ctrl+p", *"undo")
        await user.sees("Take back the last week")
        await user.until(lambda: user.app.screen.query_one("CommandList").option_count == 1)
        await user.press("down", "enter")
        await user.sees("week 103 of 104")


async def test_help_explains_every_key_the_symbols_and_the_model(week_24):
    async with using(week_24, (100, 70)) as user:
        await user.press("question_mark")
        await user.sees(*(f"{key.label} {key.help}" for key in KEYS), "share of contacts kept")
        await user.press("end")
        await user.sees("SEITPHR", "not forecasts or")
        await user.press("q")
        assert user.app.return_code == 0


async def test_themes_and_markers_switch(week_24):
    async with using(week_24, SMALL) as user:
        await user.press("t", "m")
        assert user.main_screen.styles.background.brightness > 0.9
        await user.sees("▄")
        assert not BRAILLE.search(user.screen)
        await user.press("m")
        await user.sees("***")


async def test_without_colour_curves_carry_letters(week_24, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with using(week_24) as user:
        await user.press("v", "3")
        await user.sees("━━a 0-14 ━━b 15-59 ━━c 60+")
        chart = user.main_screen.query_one("#chart-3")
        drawn = "".join(chart.render_line(y).text for y in range(chart.size.height))
        assert set("abc") <= set(drawn)


async def test_a_small_window_gets_a_notice_and_any_size_is_survived(week_24):
    async with using(week_24, (50, 12)) as user:
        await user.sees("too small: 50×12")
        await user.press("space", "o", "1")
        for size in ((1, 1), (200, 3), LARGE):
            await user.pilot.resize_terminal(*size)
        await user.press("escape")
        await user.sees("ICU beds in use", "week 25 of 104", "The ICU cap binds")
        assert "too small" not in user.screen


async def test_names_stay_text():
    name, group = "[b]x[/] [@click=app.quit]", "[red]a"
    run = run_of(
        1,
        name=name,
        population__groups=["b", group, "c"],
        control__strategy="age",
        control__contact_floor=0.3,
    )
    async with using(run) as user:
        await user.sees(name, f"━━ {group}", f"among {group}")
        await user.press("c", "o", "down")
        await user.sees(f"for b, {group}, c")
        await user.press("escape", "w")
        await user.sees(f"Pinned: {name}")
