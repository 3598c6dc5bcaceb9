"""Reading a JSON file of ours that carries a format number."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import msgspec

from seitphr_tui import files
from seitphr_tui.errors import InputError

Content = TypeVar("Content")


class Header(msgspec.Struct):
    format: int


def read_versioned(
    path: Path, limit: int, newest: int, noun: str, decode: Callable[[str], Content]
) -> Content:
    """What `decode` makes of the file's text. It raises ValueError for anything amiss."""
    text = files.decode(files.read_bytes(path, limit), path)
    try:
        version = msgspec.json.decode(text, type=Header).format
        if version < 1:
            raise ValueError("its format is out of range")
        if version <= newest:
            return decode(text)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or is not a {noun} of ours: {str(error).rstrip('.')}. "
            f"Restore it from a copy, or make the {noun} again with --force."
        ) from None
    raise InputError(
        f"{path} has format {version}, newer than this release reads (format {newest}). "
        "Upgrade seitphr-tui."
    )
