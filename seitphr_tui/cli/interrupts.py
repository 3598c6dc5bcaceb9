"""Ctrl-C that is never lost.

While Numba compiles, the exception can be swallowed by a callback or come out as another error.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_pressed = threading.Event()


def _on_interrupt(*_: object) -> None:
    _pressed.set()
    raise KeyboardInterrupt


def check() -> None:
    """Raise an interrupt that a library swallowed. Long loops call this between their steps."""
    if _pressed.is_set():
        raise KeyboardInterrupt


@contextmanager
def watched() -> Iterator[None]:
    def unless_interrupt(unraisable: Any) -> None:
        if not isinstance(unraisable.exc_value, KeyboardInterrupt):
            usual_hook(unraisable)

    _pressed.clear()
    usual_hook, sys.unraisablehook = sys.unraisablehook, unless_interrupt
    usual_handler = signal.signal(signal.SIGINT, _on_interrupt)
    try:
        yield
    except Exception:
        check()
        raise
    finally:
        signal.signal(signal.SIGINT, usual_handler)
        sys.unraisablehook = usual_hook
