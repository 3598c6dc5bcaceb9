"""One BLAS thread while solving.

Our matrices are small, so more threads only spin. They would also let the rounding, and with it
the results, depend on the machine's cores.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Imported for its BLAS, which must be loaded before the controller looks for libraries.
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController


class _Limit:
    """The limit is the process's, so it is lifted only when the last thread is done with it."""

    def __init__(self) -> None:
        self._libraries = ThreadpoolController().select(user_api="blas")
        self._lock = threading.Lock()
        self._holders = 0
        self._limiter: Any = None

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if self._holders == 0:
                self._limiter = self._libraries.limit(limits=1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if self._holders == 0:
                    self._limiter.restore_original_limits()


one_blas_thread = _Limit().held
