"""Stepping, playing, undoing and keeping, through Pilot."""

from functools import partial
from pathlib import Path

import psutil

import seitphr_tui as st
from seitphr_tui.report.wording import words
from seitphr_tui.report.wording.decisions import decision_text
from seitphr_tui.tui.backend.protocol import Progress
from seitphr_tui.tui.launch import ExitInfo, save_and_close
from seitphr_tui.tui.screens import viewer
from tests.tui.helpers import SMALL, InlineWorker, assert_same_numbers, run_of, scenario, using

HELD = partial(InlineWorker, held=True)


async def test_the_real_worker_gives_the_numbers_of_batch_even_if_it_dies(monkeypatch):
    monkeypatch.setattr(viewer, "_BEAT_SECONDS", 0.02)
    short = scenario(control__weeks=10)
    async with using(short, SMALL, worker=None) as user:
        await user.do("space", "space", "space")
        assert len(user.run.decisions) == 3
        psutil.Process(user.state.worker.pid).kill()
        await user.until(lambda: "The run is safe" in user.told)
        await user.do("p")
        assert_same_numbers(user.run, st.run_mpc(short))
        await user.sees("FINISHED", "NOT SAFE TO LIFT", "lift all measures after week 10")


async def test_a_long_solve_shows_its_progress_and_leaves_the_keys_alive():
    async with using(scenario(), worker=HELD) as user:
        worker = user.state.worker
        await user.press("space", "space", "space")
        worker.reply(Progress("Finding the contact floor, iteration 7"))
        await user.sees("Finding the contact floor, iteration 7 (+2 waiting)", "esc stop")
        await user.press("v")
        await user.sees("ICU beds by age group")
        worker.release()
        await user.settle()
        assert_same_numbers(user.run, run_of(3))


async def test_saving_stopping_and_restarting_do_not_wait_for_a_solve(week_24):
    async with using(week_24, worker=HELD) as user:
        await user.press("space", "s")
        await user.until(lambda: "Saved in runs/germany-spring-2020" in user.told)
        assert_same_numbers(st.load_run("runs/germany-spring-2020"), week_24)
        await user.press("escape")
        assert not user.session.pending
        await user.press("space", "r")
        await user.sees("Press space to decide week 1")
        user.state.worker.release()
        await user.do("space")
        assert_same_numbers(user.run, run_of(1))


async def test_the_first_screen_says_what_was_decided_and_why(week_24):
    decision = week_24.decisions[-1]
    async with using(week_24) as user:
        await user.sees(
            decision_text(week_24, decision),
            "The ICU cap binds from",
            "10% more beds",
            f"24 {decision.delta:.3f}",
        )
        await user.press("w")
        await user.sees("Why this decision", "Deepest cut in contacts")


async def test_play_pauses(week_24):
    async with using(week_24, SMALL) as user:
        await user.press("p")
        await user.until(lambda: len(user.run.decisions) > 25)
        await user.sees("p pause")
        await user.do("p")
        assert not user.run.finished
        await user.sees("p play")


async def test_undo_and_a_past_week_lead_back_to_the_same_numbers(week_24):
    async with using(week_24, SMALL) as user:
        await user.do("u", "u")
        await user.sees("week 22 of 104")
        await user.press("up", "up")
        await user.sees("AS OF WEEK 20", "Week 20: cut")
        await user.do("U")
        assert len(user.run.decisions) == 20
        await user.do(*["space"] * 4)
        assert_same_numbers(user.run, week_24)


async def test_herd_immunity_is_announced_and_a_finished_run_takes_no_step(germany_run):
    async with using(germany_run, SMALL) as user:
        await user.sees("HERD IMMUNITY", "reached in week 73. It is safe to lift")
        await user.do("space")
        assert "all its weeks" in user.told
        await user.press("home")
        await user.sees("Week 1:")
        assert "HERD IMMUNITY" not in user.screen


async def test_a_broken_cap_is_foreseen_announced_and_explained():
    run = run_of(14, control__horizon=2)
    async with using(run, SMALL) as user:
        await user.sees("CAP BROKEN", "The ICU cap broke in week 12", "infeasible over cap")
        await user.press("w")
        await user.sees("least harmful", "What might help: a longer horizon")
        await user.press("escape", "up", "up", "up")
        await user.sees("CAP WILL BREAK")


async def test_a_simulation_opens_and_the_controller_can_take_over():
    simulated = st.simulate(scenario(control__weeks=6), delta=0.8)
    async with using(simulated) as user:
        await user.sees("simulation under given controls", "Week 6: cut contacts by 20%")
        await user.do("u", "space")
        assert [week.status for week in user.run.decisions[-2:]] == ["manual", "optimal"]


async def test_a_pinned_run_is_drawn_compared_and_saved(week_24):
    async with using(week_24) as user:
        await user.do("c", "u", "u", "l", "space", "space")
        await user.sees("━━ pinned", "look-ahead 52")
        await user.press("s")
        await user.until(lambda: "The pinned run is in" in user.told)
        assert_same_numbers(st.load_run("runs/germany-spring-2020"), user.run)
        assert_same_numbers(st.load_run("runs/germany-spring-2020-2"), week_24)
        await user.press("c")
        cost = words.cost_text(week_24.summary.cost, "uniform")
        await user.sees(f"Cost {cost}", "ICU admissions", "control.lookahead = 52")
        await user.press("p")
        await user.until(lambda: user.session.pinned is user.run)
        await user.press("c", "x")
        await user.until(lambda: user.session.pinned is None)


async def test_restarting_and_quitting_save_work_by_hand(week_24):
    loop = st.ClosedLoop(week_24)
    loop.override(delta=0.4)
    async with using(loop.run, SMALL) as user:
        await user.press("r")
        assert "saved in runs/germany-spring-2020" in user.told
        await user.press("o", *"0.5", "enter")
        await user.leaves_the_dialog()
        await user.press("c", "u", "q")
    save_and_close(user.state, ending := ExitInfo())
    assert_same_numbers(st.load_run("runs/germany-spring-2020"), loop.run)
    assert st.load_run(ending.pinned_in).decisions[0].delta == 0.5


async def test_a_folder_that_cannot_be_written_is_reported(week_24):
    Path("out").write_text("a file")
    async with using(week_24, SMALL, folder=Path("out")) as user:
        await user.press("s")
        await user.until(lambda: "out is a file" in user.told)


async def test_before_the_first_key_the_screen_shows_no_measures_and_the_first_plan():
    async with using(scenario(initial__exposed=100_000), SMALL) as user:
        peak = words.count(st.simulate(user.run.scenario).icu.max())
        await user.sees("no measures", "·· plan", f"would peak at {peak} beds", "week 0 of")
        planned = user.session.first_plan.delta.tolist()
        await user.do("space")
        assert user.run.decisions[0].forecast.delta.tolist() == planned
        assert min(planned) < 0.9
        await user.sees("Week 1:")
        assert "no measures" not in user.lines[1]
        await user.do("u")
        await user.sees("would peak at", "·· plan")


async def test_a_fits_warnings_stay_in_sight_and_w_shows_them_whole():
    fitted = scenario(observed__warnings=["The [b]series[/b] is late. Plans are strict.", "Rough."])
    async with using(fitted, SMALL) as user:
        await user.sees("2 WARNINGS", "The [b]series[/b] is late.")
        await user.do("space")
        await user.sees("2 WARNINGS")
        await user.do("w")
        await user.sees("Plans are strict.", "Warning: Rough.")
