"""Studies as Python functions, on the same checks, workers and folders as the commands."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from seitphr_tui.errors import InputError, InputWarning, quoted
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.studies.design import ScenarioSource
from seitphr_tui.studies.ranges import ensemble_of, sweep_of
from seitphr_tui.studies.running import kept_in, make_pending_runs
from seitphr_tui.studies.study import Study
from seitphr_tui.studies.weights import frontier_of
from seitphr_tui.studies.workers.mapping import checked_workers

_FLAGS = re.compile(
    r"--(vary|spread|runs|seed|jobs|scheduler|out|force|weeks|weights|closed-loop)\b"
)
_ARGUMENTS = {"force": "force=True", "weeks": "control.weeks", "closed-loop": "closed_loop=True"}


def sweep(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Study:
    """Run the closed loop for every combination of some scenario keys' values.

    Args:
        scenario: A scenario, a preset's name or a scenario file.
        vary: Dotted scenario keys, each with its values in that key's own unit. The last key
            changes fastest. There may be 10,000 combinations.
        out: A folder that keeps each run as it finishes. The same call goes on from them.
        force: Start afresh if `out` holds other results, or this study finished.
        jobs: The number of local processes. The default is one a core.
        scheduler: The address of a Dask scheduler, in place of `jobs`.
        progress: Called with a line of text after each run.

    Returns:
        A study, with `table()` and `plot()`. A run that fails is recorded, with a warning.

    Example:
        >>> import seitphr_tui as st
        >>> scenario = st.load_scenario("germany", {"control.weeks": 12})
        >>> study = st.sweep(scenario, {"capacity.icu_beds": [5_000, 10_000]})
        >>> study.table()["cap_held"]
        [True, True]
    """
    with _worded_for_python():
        source = ScenarioSource.of(scenario)
        study = sweep_of(source, _items("--vary", vary, "[3, 12]"))
        return _conduct(study, source, out, force, jobs, scheduler, progress)


def ensemble(
    scenario: Scenario | str | os.PathLike[str],
    spread: Mapping[str, tuple[float, float]] | None = None,
    *,
    runs: int = 50,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Study:
    """Run the closed loop in many worlds drawn at random.

    Args:
        scenario: A scenario, a preset's name or a scenario file.
        spread: Dotted scenario keys, each with the (low, high) between which it is drawn evenly.
            The controller is not told of a `world` key's draw; it is told of any other.
        runs: The number of worlds, at most 10,000.
        seed: Which worlds. A longer ensemble starts with a shorter one's runs.
        out, force, jobs, scheduler, progress: As for `sweep`.

    Returns:
        A study, with `table()` and `plot()`.

    Example:
        >>> import seitphr_tui as st
        >>> scenario = st.load_scenario("germany", {"control.weeks": 4})
        >>> study = st.ensemble(scenario, {"world.transmission": (0.9, 1.1)}, runs=3, jobs=1)
        >>> study.table()["run"]
        [1, 2, 3]
    """
    with _worded_for_python():
        source = ScenarioSource.of(scenario)
        ranges = _items("--spread", {} if spread is None else spread, "(3, 12)")
        study = ensemble_of(source, ranges, runs, seed)
        return _conduct(study, source, out, force, jobs, scheduler, progress)


def frontier(
    scenario: Scenario | str | os.PathLike[str],
    weights: Iterable[float] | None = None,
    *,
    closed_loop: bool = False,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Study:
    """Plan for a range of health weights, to set deaths against the cost of measures.

    Args:
        scenario: A scenario with fatalities and years lost, a preset's name or a scenario file.
        weights: Up to 50 values of `control.health_weight`, the days of total lockdown that are
            worth one day of everyone's life. The default is 0, 1, 3, 10 and 30, and up to eight
            more where the curve has a gap.
        closed_loop: Run the MPC for each weight, in place of one plan for all the weeks.
        out, force, jobs, scheduler, progress: As for `sweep`.

    Returns:
        A study, with `table()` and `plot()`. Its rows go by rising weight.

    Example:
        >>> import seitphr_tui as st
        >>> scenario = st.load_scenario("germany", {"control.weeks": 8, "initial.exposed": 1e5})
        >>> lax, strict = st.frontier(scenario, [0, 30], jobs=1).table()["deaths"]
        >>> strict < lax
        True
    """
    with _worded_for_python():
        source = ScenarioSource.of(scenario)
        study = frontier_of(source, weights, bool(closed_loop))
        return _conduct(study, source, out, force, jobs, scheduler, progress)


def _items(flag: str, given: object, example: str) -> list[tuple[str, Any]]:
    if not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
        raise InputError(
            f'{flag} is {quoted(given)}. Give a dictionary, as in {{"control.horizon": {example}}}.'
        )
    return list(given.items())


def _conduct(
    study: Study,
    source: ScenarioSource,
    out: str | os.PathLike[str] | None,
    force: bool,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[str], None] | None,
) -> Study:
    def tell() -> None:
        if progress:
            progress(f"{len(study.entries):,} of {study.design.runs:,} runs")

    workers = checked_workers(jobs, scheduler, notify=progress or _warn)
    with kept_in(study, None if out is None else Path(out).expanduser(), force) as keep:
        make_pending_runs(study, source, workers, keep, tell)
    if failed := study.failed:
        first, total = failed[0], study.design.runs
        _warn(f"{len(failed):,} of {total:,} runs failed. Run {first.index + 1}: {first.error}")
    return study


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=4)


@contextmanager
def _worded_for_python() -> Iterator[None]:
    """The checks are the commands', so their messages name flags."""
    try:
        yield
    except InputError as error:
        error.args = (_FLAGS.sub(lambda flag: _ARGUMENTS.get(flag[1], flag[1]), str(error)),)
        raise
