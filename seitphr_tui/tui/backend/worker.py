"""The app's handle on its worker process. Nothing here waits for the process.

It is a plain subprocess with pickles on its pipes: multiprocessing cannot start one once Textual
has taken over the standard streams, and a worker that dies must be replaced from inside the app.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from seitphr_tui.blas import ONE_THREAD
from seitphr_tui.tui.backend.protocol import Cancel, Died, Reply, Request


class WorkerProcess:
    """Replies gather in `replies`, and `wake` is called for each, from another thread."""

    def __init__(self) -> None:
        self.wake: Callable[[], object] = lambda: None
        self.start()

    def start(self) -> None:
        """Start a new process, with new queues: the last words of an old one are not heard."""
        self.started = time.monotonic()
        self.replies: SimpleQueue[Reply] = SimpleQueue()
        self._outbox: SimpleQueue[Request | Cancel | None] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "seitphr_tui.tui.backend.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(sys.path),
                **ONE_THREAD,
            },
            start_new_session=True,  # out of reach of the terminal's signals
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # the same on Windows
        )
        for job, pipe, queue in (
            (self._write, self._process.stdin, self._outbox),
            (self._read, self._process.stdout, self.replies),
        ):
            threading.Thread(target=job, args=(pipe, queue), daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, message: Request | Cancel) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        self._outbox.put(None)
        self._process.kill()
        self._process.wait()

    @staticmethod
    def _write(pipe: IO[bytes], outbox: SimpleQueue[Request | Cancel | None]) -> None:
        with suppress(OSError), pipe:
            while (message := outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self, pipe: IO[bytes], replies: SimpleQueue[Reply]) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                replies.put(pickle.load(pipe))
                self.wake()
        replies.put(Died())
        self.wake()
