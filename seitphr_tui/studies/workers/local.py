"""Worker processes on this machine.

Each has a pipe of its own. The standard pools share one queue, so there a worker's death ends or
hangs them all, and does not say which item it held.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from types import ModuleType
from typing import Any

from seitphr_tui.blas import ONE_THREAD
from seitphr_tui.studies.workers.failure import Failure

# Spawned, because a fork would copy the parent's threads' locks.
_CONTEXT = multiprocessing.get_context("spawn")


def map_locally(
    function: Callable[[Any], Any], items: Iterable[Any], jobs: int
) -> Generator[tuple[int, Any]]:
    waiting = enumerate(items)
    workers: dict[Any, _Worker] = {}

    def hire() -> _Worker:
        with _worker_surroundings():
            worker = _Worker()
            workers[worker.pipe] = worker
        return worker

    try:
        # All are started before any is fed, since a large item blocks until its worker is up.
        for worker, task in [(hire(), task) for task in islice(waiting, jobs)]:
            worker.give(function, *task)
        while workers:
            for pipe in wait(list(workers)):
                worker = workers[pipe]
                position, outcome = worker.position, worker.take()
                following = next(waiting, None)
                if following is None or not worker.process.is_alive():
                    workers.pop(pipe).stop()
                if following is not None:
                    (workers.get(pipe) or hire()).give(function, *following)
                yield position, outcome
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self.pipe, theirs = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        self.position = -1

    def give(self, function: Callable[[Any], Any], position: int, item: Any) -> None:
        self.position = position
        with suppress(OSError):  # it has died, which `take` reports
            self.pipe.send((function, item))

    def take(self) -> Any:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            code = self.process.exitcode or 0
            cause = f"signal {-code}" if code < 0 else f"exit status {code}"
            return Failure(f"Its worker died ({cause}). If memory ran out, use fewer --jobs.")

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@contextmanager
def _worker_surroundings() -> Iterator[None]:
    """What a worker inherits: one BLAS thread, and deafness to Ctrl-C from its first moment.

    It is not shown the main module, or it would run the user's script again from the top.
    """
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    before = {name: os.environ.get(name) for name in ONE_THREAD}
    os.environ.update(ONE_THREAD)
    if posix := os.name == "posix":
        resource_tracker.ensure_running()  # its start would unblock the signal again
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
        if posix:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            function, item = pipe.recv()
            pipe.send(function(item))


def _end_with_parent() -> None:
    """Leave no orphan, even after `kill -9` in the middle of a long run."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
