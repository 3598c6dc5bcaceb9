from dataclasses import replace
from pathlib import Path

import pytest

import seitphr_tui as st
from seitphr_tui.tui.backend.saver import RunSaver
from tests.tui.helpers import assert_same_numbers, run_of

OUT, FRESH = Path("out"), Path("runs/germany-spring-2020")


def cut(run, weeks):
    return replace(run, decisions=run.decisions[:weeks])


@pytest.fixture(scope="module")
def plain():
    return run_of(4)


@pytest.fixture(scope="module")
def by_hand(plain):
    loop = st.ClosedLoop(cut(plain, 2))
    loop.override(delta=0.5)
    loop.step()
    return loop.run


def test_a_run_keeps_its_folder_and_another_never_takes_it(plain, by_hand):
    saver = RunSaver()
    assert saver.save(cut(plain, 2)) == saver.save(plain) == FRESH
    assert saver.save_on_restart(plain) is None
    assert saver.save(by_hand) == Path(f"{FRESH}-2")
    assert RunSaver().save(plain) == Path(f"{FRESH}-3")
    assert_same_numbers(st.load_run(FRESH), plain)


def test_only_unsaved_work_by_hand_is_saved_unasked(plain, by_hand):
    saver = RunSaver()
    assert saver.save_on_exit(plain) is None
    assert saver.save_manual_work(cut(by_hand, 3), by_hand) is None
    assert saver.save_manual_work(cut(by_hand, 3)) == FRESH
    assert saver.save_on_exit(by_hand) is None


def test_an_edit_is_work_by_hand_once_it_has_shaped_a_week(plain):
    loop = st.ClosedLoop(plain)
    loop.edit({"control.horizon": 6})
    assert RunSaver().save_on_exit(loop.run) is None
    loop.step()
    assert st.load_run(RunSaver().save_on_exit(loop.run)).changes == loop.run.changes


def test_leaving_brings_a_resumed_folder_up_to_date(plain):
    cut(plain, 2).save(OUT)
    saver = RunSaver(OUT, loaded=(OUT, st.load_run(OUT)))
    assert saver.save_on_exit(cut(plain, 2)) is None
    assert saver.save_on_exit(plain) == OUT
    assert_same_numbers(st.load_run(OUT), plain)


def test_leaving_after_an_undo_does_not_write_over_the_resumed_run(plain, by_hand):
    plain.save(OUT)
    saver = RunSaver(OUT, loaded=(OUT, st.load_run(OUT)))
    assert saver.save_on_exit(cut(plain, 2)) is None
    assert saver.save_on_exit(by_hand) == Path("out-2")
    assert_same_numbers(st.load_run(OUT), plain)


def test_saving_writes_back_unless_the_folder_holds_the_pinned_run(plain, by_hand):
    saver = RunSaver(OUT)
    saver.save(plain)
    assert saver.save(by_hand, pinned=plain) == Path("out-2")
    assert saver.folder_of(plain) == OUT
    assert saver.save(cut(plain, 3)) == Path("out-2")


def test_results_that_appeared_meanwhile_are_not_written_over(plain, by_hand):
    saver = RunSaver(OUT)
    plain.save(OUT)
    assert saver.save_on_exit(by_hand) == Path("out-2")
    assert RunSaver(OUT, force=True).save_on_exit(by_hand) == OUT


def test_with_no_room_here_the_run_goes_among_the_users_data(by_hand, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("runs").write_text("a file")
    folder = RunSaver().save_on_exit(by_hand)
    assert "seitphr-tui" in folder.parts
    assert_same_numbers(st.load_run(folder), by_hand)


@pytest.mark.parametrize(
    ("name", "slug"), [("../../x y", "x-y"), ("///", "run"), ("Köln", "köln"), ("AUX", "aux-run")]
)
def test_a_scenarios_name_makes_a_safe_folder_name(name, slug):
    assert RunSaver().save(run_of(1, name=name)) == Path("runs", slug)
