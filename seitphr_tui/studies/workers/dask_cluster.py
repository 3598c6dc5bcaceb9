"""Workers of a Dask cluster."""

import logging
import queue
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any

from seitphr_tui import shell
from seitphr_tui.errors import InputError, quoted
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.version import __version__

CONNECT_SECONDS = 4.0
_POLL_SECONDS = 0.5
_TASKS_PER_THREAD = 2
_PACKAGE = "seitphr-tui"


def map_on_cluster(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    address: str,
    notify: Callable[[str], None],
) -> Generator[tuple[int, Any]]:
    waiting = enumerate(items)
    following = next(waiting, None)
    positions: dict[Any, int] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _connected(address) as client:
        threads = None
        while following is not None or positions:
            before, threads = threads, _threads(client, address)
            if threads == 0 and before != 0:
                worker = f"dask worker {shell.quote(address)} --dashboard-address 127.0.0.1:0"
                notify(f"The scheduler has no workers. Waiting for one: {worker}")
            elif threads > (before or 0):
                _check_versions(client)
            while following is not None and len(positions) < _TASKS_PER_THREAD * threads:
                (position, item), following = following, next(waiting, None)
                future = client.submit(function, item, pure=False)
                positions[future] = position
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            outcome = _outcome(future, client, address)
            yield positions.pop(future), outcome


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed. Install this package with its dask "
            "extra (seitphr-tui[dask]), or drop --scheduler to use local processes."
        ) from None
    # Dask logs a traceback for each thing that we put into words.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}. Give the address that `dask "
                "scheduler` prints, such as tcp://127.0.0.1:8786, or drop --scheduler."
            ) from None
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=CONNECT_SECONDS)
    finally:
        log.setLevel(level)


def _threads(client: Any, address: str) -> int:
    """The cluster's threads just now. Raises if the scheduler has gone."""
    if client.status == "running":
        with suppress(Exception):
            return int(sum(client.nthreads(callback_timeout=10 * CONNECT_SECONDS).values()))
    raise InputError(
        f"The Dask scheduler at {quoted(address)} stopped answering. Start it again, then give "
        "the same command; with --out, that goes on from the finished runs."
    )


def _check_versions(client: Any) -> None:
    """Another release might give other numbers, and the scheduler must unpickle our tasks too."""
    versions = client.run(metadata.version, _PACKAGE, on_error="return")
    try:
        versions["the scheduler"] = client.run_on_scheduler(metadata.version, _PACKAGE)
    except metadata.PackageNotFoundError as error:
        versions["the scheduler"] = error
    for where, version in versions.items():
        if isinstance(version, str | metadata.PackageNotFoundError) and version != __version__:
            found = f"{_PACKAGE} {version}" if isinstance(version, str) else f"no {_PACKAGE}"
            raise InputError(
                f"In the Dask cluster, {where} has {found}. Install {__version__} there."
            )


def _outcome(future: Any, client: Any, address: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure("Its Dask worker died each time it was tried. See the workers' logs.")
    except Exception as error:
        _threads(client, address)
        return Failure(f"{type(error).__name__}: {error}")
