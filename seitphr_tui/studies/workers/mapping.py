"""Map a picklable function over items, on local processes or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import TypeVar

from seitphr_tui.errors import InputError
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
