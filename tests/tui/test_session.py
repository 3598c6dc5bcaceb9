import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as some

import seitphr_tui as st
from seitphr_tui.runs.review import reviewed
from seitphr_tui.tui.backend import session as session_module
from seitphr_tui.tui.backend.protocol import (
    Cancel,
    Died,
    Edit,
    ManualStep,
    Prepare,
    Preview,
    Ready,
    Request,
    RunAgain,
    Step,
)
from seitphr_tui.tui.backend.session import Session
from tests.tui.helpers import InlineWorker, assert_same_numbers, run_of, scenario

QUICK = {"control__horizon": 4, "initial__exposed": 100_000}


def opened(held=False):
    worker, warnings = InlineWorker(held), []
    session = Session(scenario(**QUICK), worker, warnings.append)
    session.receive()
    return session, worker, warnings


ACTS = ["step", "step", "undo", "override", "preview", "edit", "restart", "answer", "answer", "die"]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(some.lists(some.sampled_from(ACTS), min_size=4, max_size=12))
def test_however_slow_or_mortal_the_worker_the_run_is_that_of_a_plain_loop(acts):
    session, worker, _ = opened(held=True)
    worker.held_up = object
    loop = st.ClosedLoop(session.run.scenario)
    for act in acts:
        if act == "step":
            session.submit(Step())
            loop.step()
        elif act == "undo":
            session.undo()
            loop.undo()
        elif act == "override":
            session.submit(ManualStep({"delta": 0.5, "weeks": 2}))
            loop.override(delta=0.5, weeks=2)
        elif act == "preview":
            session.submit(Preview({"delta": 0.9, "weeks": 1}))
            session.drop_preview()
        elif act == "edit":
            session.submit(Edit({"capacity.icu_beds": 5000}))
            loop.edit({"capacity.icu_beds": 5000})
        elif act == "restart":
            session.restart(loop.run.scenario)
            loop = st.ClosedLoop(loop.run.scenario)
        elif act == "answer":
            worker.answer()
        elif worker.starts == 1:
            worker.reply(Died())
        session.receive()
        session.prepare()
        assert session.next_week == loop.week
    worker.release()
    while session.pending:
        session.receive()
    assert_same_numbers(session.run, loop.run)
    assert session.run.changes == loop.run.changes


def test_only_the_first_request_carries_the_run_and_replies_only_the_new_week():
    session, worker, _ = opened()
    for _ in range(3):
        session.submit(Step())
        reply = worker.replies.get()
        assert len(reply.tail.decisions) == 1
        worker.replies.put(reply)
        session.receive()
    assert [request.start is None for request in worker.heard] == [False, True, True]


def test_a_worker_that_will_not_give_up_a_solve_is_replaced(monkeypatch):
    session, worker, warnings = opened(held=True)
    session.submit(Step())
    session.restart(session.run.scenario)
    session.submit(Step())
    monkeypatch.setattr(session_module, "PATIENCE_SECONDS", -1)
    worker.held = False
    session.tick()
    session.receive()
    session.receive()
    assert (worker.starts, warnings) == (2, [])
    assert_same_numbers(session.run, run_of(1, **QUICK))


def test_a_cancelled_solve_stops_at_its_next_iteration():
    worker = InlineWorker()
    worker.replies.get()
    worker._server.cancelled.set()
    worker.send(Request(Step(), st.Run(scenario(control__strategy="age"))))
    assert worker.replies.get().message == ""


def test_a_worker_that_keeps_dying_is_left_until_there_is_new_work():
    session, worker, warnings = opened(held=True)
    session.submit(Step())
    for _ in range(2):
        worker.reply(Died())
        session.receive()
    assert (worker.starts, session.pending, session.broken) == (2, (), True)
    assert "The run is safe" in warnings[-1]
    worker.held = False
    session.submit(Step())
    session.receive()
    session.receive()
    assert (worker.starts, len(session.run.decisions)) == (3, 1)


@pytest.mark.parametrize(
    ("command", "words"),
    [(Edit({"disease.rho": 1}), "cannot change"), (ManualStep({"weeks": 1, "x": 1}), "TypeError")],
)
def test_a_refused_intent_is_explained_and_the_run_goes_on(command, words):
    session, _, warnings = opened()
    for one in (Step(), command, Step()):
        session.submit(one)
        session.receive()
        session.receive()
    assert words in warnings[0]
    assert_same_numbers(session.run, run_of(2, **QUICK))


def test_leaving_waits_for_work_by_hand_but_not_for_ever():
    session, worker, _ = opened(held=True)
    session.submit(Step())
    assert session.finish_manual_work(0)
    session.submit(ManualStep({"delta": 0.5, "weeks": 1}))
    assert not session.finish_manual_work(0.01)
    worker.release()
    assert session.finish_manual_work(60)
    assert session.run.summary.manual_weeks == 1


def test_the_worker_loads_its_libraries_before_any_thread_reads_its_pipe():
    """On Windows, they would wait for that read to end."""
    check = """
import os, sys, threading
from seitphr_tui.tui.backend import server
def watch(event, arguments):
    if event == "import" and arguments[0].partition(".")[0] in ("numpy", "scipy", "numba"):
        print("threads:", threading.active_count(), file=sys.stderr, flush=True)
sys.addaudithook(watch)
server.main()
"""
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with (
        Path("log").open("wb") as log,
        subprocess.Popen([sys.executable, "-c", check], stderr=log, **pipes) as process,
    ):
        assert pickle.load(process.stdout) == Ready()
    assert set(re.findall(r"threads: (\d+)", Path("log").read_text())) == {"1"}
    assert process.returncode == 0  # it ends when its pipe closes


def test_no_command_waits_for_the_first_plan_and_an_edit_renews_it():
    session, worker, warnings = opened(held=True)
    worker.held_up = Prepare
    session.prepare()
    session.submit(Edit({"control.horizon": 6}))
    assert worker.heard[-1] == Cancel()
    worker.release()
    while session.pending:
        session.receive()
    assert session.first_plan is None
    session.prepare()
    session.receive()
    assert (len(session.first_plan.delta), session.run.decisions, warnings) == (6, (), [])


def worked_through(session):
    while not session.idle:
        session.receive()
        session.prepare()


def test_remedies_are_tried_once_the_worker_is_free_and_no_command_waits_for_them():
    run, worker = run_of(14, control__horizon=2), InlineWorker(held=True)
    worker.held_up = RunAgain
    session = Session(run, worker, pytest.fail)
    while not session.reviewing:
        session.receive()
        session.prepare()
    session.submit(Step())
    assert worker.heard[-1] == Cancel()
    worker.release()
    worked_through(session)
    assert len(session.run.decisions) == 15
    assert session.run.review == reviewed(run_of(15, control__horizon=2)).review
    assert session.run.review.held
    session.submit(Preview({"delta": 0.2, "weeks": 1}))
    worked_through(session)
    assert session.run.review.held


def test_the_price_of_tiers_is_found_only_when_the_run_is_complete():
    tiers = scenario(**QUICK, control__strategy="tiers", control__weeks=2)
    session = Session(tiers, InlineWorker(), pytest.fail)
    for _ in range(2):
        assert session.run.review is None
        session.submit(Step())
        worked_through(session)
    assert session.run.review.free_cost == reviewed(st.run_mpc(tiers)).review.free_cost
