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


def _set_threads(library: Any, count: int) -> None:
    library.set_num_threads(count)
    # From 3.8 on, threadpoolctl would ignore every other thread for as long as this one lives.
    if release := getattr(library, "clear_controlling_thread", None):
        release()


class _Limit:
    """The limit is the process's, so it is lifted only when the last thread is done with it."""

    def __init__(self) -> None:
        self._libraries = ThreadpoolController().select(user_api="blas").lib_controllers
        self._lock = threading.Lock()
        self._holders = 0
        self._usual: list[tuple[Any, int]] = []

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if self._holders == 0:
                counts = ((library, library.get_num_threads()) for library in self._libraries)
                self._usual = [(library, count) for library, count in counts if count != 1]
                for library, _ in self._usual:
                    _set_threads(library, 1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if self._holders == 0:
                    for library, count in self._usual:
                        _set_threads(library, count)


one_blas_thread = _Limit().held
