"""One writer at a time for each folder or file, across processes and machines.

A lock is the system's own, on a hidden empty file that is removed on release. The system frees it
however its holder ends, so the file that `kill -9` leaves behind stops nobody.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from seitphr_tui.errors import InputError, unwritable

FOLDER_LOCK = ".seitphr-tui.lock"
_ATTEMPTS = 20  # each fails only if another process releases the lock at that very moment

_commands: list[ExitStack] = []
_holders: dict[Path, int | None] = {}  # the thread that holds each lock; None is the command


class InUseError(InputError):
    """Another process is writing there."""


@contextmanager
def kept_to_the_end() -> Iterator[None]:
    """Around a command: whatever it locks, in any thread, stays locked until it ends."""
    with ExitStack() as stack:
        _commands.append(stack)
        stack.callback(_commands.pop)
        yield


@contextmanager
def locked(place: Path, *, is_file: bool = False, wait: bool = False) -> Iterator[None]:
    """Hold a folder, or a file. Raises if it is in use, or if nothing can be written there."""
    if not is_file and os.path.lexists(place) and not os.path.isdir(place):
        raise InputError(f"{place} is a file. Name a folder to write to.")
    folder, name = (place.parent, f".{place.name}.lock") if is_file else (place, FOLDER_LOCK)
    path, thread = Path(os.path.realpath(folder), name), threading.get_ident()
    with ExitStack() as stack:
        if _holders.get(path, -1) not in (None, thread):
            try:
                taken = _acquire(path, wait, stack)
            except OSError as error:
                raise unwritable(place, error) from None
            if not taken:
                raise InUseError(
                    f"{place} is in use: another run, study or app is writing there. "
                    "Wait until it has ended, or choose another name."
                )
            _holders[path] = None if _commands else thread
            stack.callback(_holders.pop, path)
            if _commands:
                _commands[-1].push(stack.pop_all())
        yield


def _acquire(path: Path, wait: bool, releases: ExitStack) -> bool:
    from filelock import lock_descriptor  # only commands that write pay for this import

    for folder in reversed(list(takewhile(lambda f: not os.path.lexists(f), path.parents))):
        releases.callback(_remove_if_empty, folder)
    for _ in range(_ATTEMPTS):
        path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as attempt:
            attempt.callback(os.close, descriptor := _open(path))
            with suppress(OSError):  # a file system that has no locks
                if not lock_descriptor(descriptor, blocking=wait):
                    return False
            with suppress(FileNotFoundError):  # its last holder has just removed it
                if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                    attempt.pop_all()
                    releases.callback(_release, path, descriptor)
                    return True
    return False


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not os.path.exists(path):
            raise
        return os.open(path, os.O_RDONLY)  # another user's, in a shared folder


def _release(path: Path, descriptor: int) -> None:
    try:
        path.unlink()  # while it is locked, so that nobody can have taken it over
    except OSError:
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()  # Windows removes a file only when nobody has it open
    else:
        os.close(descriptor)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
