"""Making the runs that a study still lacks."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from seitphr_tui.studies.design import ScenarioSource
from seitphr_tui.studies.folder import Journal
from seitphr_tui.studies.study import Curves, Study, StudyRun
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from seitphr_tui.studies.workers.warm_up import load_solver

Keep = Callable[[StudyRun], None]


@contextmanager
def kept_in(study: Study, folder: Path | None, force: bool) -> Iterator[Keep]:
    """Give the study the runs that its folder holds, and yield the way to add another."""
    if folder is None:
        yield study.add
    else:
        with closing(Journal(study, folder, force)) as journal:
            yield journal.add


def make_pending_runs(
    study: Study,
    source: ScenarioSource,
    workers: Mapping[str, Any],
    keep: Keep,
    after_each: Callable[[], None],
) -> None:
    """A study that picks its points as it goes gets a longer design, and calls this again."""
    if not (pending := study.pending):
        return
    work = partial(_one_run, source, study.design.keeps_curves)
    tasks = ((index, study.design.settings(index)) for index in pending)
    with closing(map_items(work, tasks, **workers)) as outcomes:
        for at, done in outcomes:
            keep(StudyRun(pending[at], error=done.message) if isinstance(done, Failure) else done)
            after_each()


def _one_run(
    source: ScenarioSource, with_curves: bool, task: tuple[int, Mapping[str, Any]]
) -> StudyRun:
    index, settings = task
    scenario = source.scenario(settings)
    load_solver()
    from seitphr_tui.runs.whole_runs import run_mpc

    run = run_mpc(scenario)
    curves = Curves.of(run) if with_curves else None
    return StudyRun(index, run.summary, scenario.control.strategy, curves)
