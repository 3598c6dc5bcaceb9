"""Making the runs that a study still lacks."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from seitphr_tui.studies.design import ScenarioSource
from seitphr_tui.studies.study import Curves, Study, StudyRun
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from seitphr_tui.studies.workers.warm_up import load_solver


def run_pending(
    study: Study,
    source: ScenarioSource,
    jobs: int | None,
    scheduler: str | None,
    notify: Callable[[str], None],
) -> Generator[StudyRun]:
    """Yield the entry of each pending run as it finishes."""
    pending = study.pending
    if not pending:
        return
    work = partial(_one_run, source, study.design.keeps_curves)
    tasks = ((index, study.design.settings(index)) for index in pending)
    with closing(map_items(work, tasks, jobs=jobs, scheduler=scheduler, notify=notify)) as outcomes:
        for at, done in outcomes:
            yield StudyRun(pending[at], error=done.message) if isinstance(done, Failure) else done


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
