"""Locks on open files. The system frees one when its holder ends, however it ends."""

import sys
from typing import IO, Any


def lock(file: IO[Any], *, wait: bool) -> bool:
    """False if another process holds it. Where there are no locks, always True."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:  # a file system without locks
        pass
    return True
