import multiprocessing
import os
from itertools import count

from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from tests.studies.helpers import square_or_fail, surroundings


def test_a_failure_of_any_kind_takes_only_its_own_item():
    outcomes = dict(map_items(square_or_fail, [2, "die", "die", "raise", 3, "refuse", 4], jobs=2))
    assert [outcomes[at] for at in (0, 4, 6)] == [4, 9, 16]
    assert outcomes[1] == outcomes[2]
    assert "worker died (signal 9)" in outcomes[1].message
    assert outcomes[3] == Failure("ZeroDivisionError: no luck")
    assert outcomes[5] == Failure("Mend it.")


def test_workers_are_reused_and_have_one_blas_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    seen = [outcome for _, outcome in map_items(surroundings, range(6), jobs=2)]
    assert len({pid for pid, _ in seen} - {os.getpid()}) == 2
    assert all(threads <= {1} for _, threads in seen)
    assert os.environ["OPENBLAS_NUM_THREADS"] == "2"


def test_items_are_taken_lazily_and_closing_ends_the_workers():
    before, endless = set(multiprocessing.active_children()), count()
    outcomes = map_items(square_or_fail, endless, jobs=2)
    next(outcomes)
    outcomes.close()
    assert next(endless) == 3
    assert set(multiprocessing.active_children()) <= before


def test_accelerate_gets_one_thread_too(monkeypatch):
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "4")
    assert list(map_items(os.getenv, ["VECLIB_MAXIMUM_THREADS"])) == [(0, "1")]


def test_no_items_need_no_workers():
    assert list(map_items(square_or_fail, [])) == []
