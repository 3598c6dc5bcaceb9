"""Map a picklable function over items, on local processes or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any, TypeVar

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.studies.design import whole_number
from seitphr_tui.studies.workers.dask_cluster import map_on_cluster
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.local import map_locally

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_JOBS = 256


def map_items(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[str], None] = lambda words: None,
) -> Generator[tuple[int, Result | Failure]]:
    """Yield each item's position and outcome, in the order in which they finish.

    Items are taken only as workers come free, and closing the generator stops the work. `jobs`
    defaults to one process a core. `notify` is told when a cluster has no worker yet.
    """
    guarded = partial(_guarded, function)
    if scheduler is not None:
        return map_on_cluster(guarded, items, scheduler, notify)
    # Past two a core, more processes would only fill the memory.
    return map_locally(guarded, items, min(jobs or cores(), 2 * cores()))


def checked_workers(jobs: Any, scheduler: Any, notify: Callable[[str], None]) -> dict[str, Any]:
    """A user's choice of workers, as the keywords of `map_items`."""
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        found = "empty" if isinstance(scheduler, str) else quoted(scheduler)
        raise InputError(f"--scheduler is {found}. Give an address, such as tcp://127.0.0.1:8786.")
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs is for local processes, and --scheduler for Dask. Give one.")
    jobs = None if jobs is None else whole_number("--jobs", jobs, 1, MAX_JOBS)
    return {"jobs": jobs, "scheduler": scheduler, "notify": notify}


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _guarded(function: Callable[[Item], Result], item: Item) -> Result | Failure:
    try:
        return function(item)
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")
