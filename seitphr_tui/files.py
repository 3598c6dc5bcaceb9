"""Reading users' files in any usual encoding, and writing ours so that nothing is lost."""

import codecs
import csv
import errno
import io
import os
import shutil
import stat
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from seitphr_tui.errors import InputError, unwritable
from seitphr_tui.locks import locked

Columns = dict[str, list[Any]]

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file.")
        content = b""
        if status.st_size <= limit:
            with path.open("rb") as file:
                content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Check the name and its permissions."
        ) from None
    if max(status.st_size, len(content)) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 1e6:g} MB. "
            "Check that it is the right file, or cut it down."
        )
    return content


def decode(content: bytes, source: object) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending made `\\n`."""
    for encoding in _likely_encodings(content):
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{source} is not a text file in a known encoding. Save it as UTF-8 text.")


def is_legacy(content: bytes) -> bool:
    """Whether `decode` has to guess at a code page."""
    is_utf8 = content.decode(errors="ignore").encode() == content
    return not is_utf8 and "cp1252" in _likely_encodings(content)


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")


def shipped_folder(name: str) -> Path:
    """A folder that is installed inside the package, and lies beside it in a checkout."""
    package = Path(__file__).parent
    # Where Git has no symbolic links, as on Windows, the link in the package is a plain file.
    return package / name if (package / name).is_dir() else package.parent / name


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one move, so that a reader finds the old file or the new, never half."""
    write_together({path: content})


def write_together(contents: Mapping[Path, str | bytes | None]) -> None:
    """Write several files, and remove those whose content is None: all of them, or none.

    The last file is the one that matters most. It has a content, and its move commits the rest.
    """
    new = {path: path.with_name(f".{path.name}.partial") for path in contents}
    old = {path: path.with_name(f".{path.name}.old") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if content is not None:
                with new[path].open("wb") as file:
                    file.write(content.encode() if isinstance(content, str) else content)
                    file.flush()
                    os.fsync(file.fileno())
    except OSError as error:
        raise unwritable(path, error) from None
    else:
        _swap({path: None if contents[path] is None else new[path] for path in contents}, old)
    finally:
        for spare in (*new.values(), *old.values()):
            with suppress(OSError):
                spare.unlink()


def _swap(new: Mapping[Path, Path | None], old: Mapping[Path, Path]) -> None:
    """Move the new files in, with a copy of each old one to put back if a later one fails."""
    *_, (last, commit) = new.items()
    begun: dict[Path, bool] = {}
    try:
        for path, replacement in new.items():
            if path != last:
                if existed := os.path.exists(path):
                    shutil.copyfile(path, old[path])
                begun[path] = existed
            _move(replacement, path)
    except OSError as error:
        # The folder has just taken our new files, so a refusal is about this one file.
        if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
            raise unwritable(path, error) from None
        raise InputError(
            f"{path} is open in another program, such as Excel, or is protected. Nothing was "
            "replaced. Close the file, then try again."
        ) from None
    finally:
        if commit and os.path.lexists(commit):
            for path, existed in begun.items():
                with suppress(OSError):
                    _move(old[path] if existed else None, path)


def _move(source: Path | None, path: Path) -> None:
    """On Windows a virus scanner, or any reader, holds a file for a moment: so wait a little."""
    for pause in (0.02, 0.2, None):
        try:
            return path.unlink(missing_ok=True) if source is None else os.replace(source, path)
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)


def claim_file(path: Path, force: bool) -> None:
    """Stop before any work if the file cannot be written, is in use, or would destroy another.

    A command keeps the file locked from here until it ends.
    """
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file to write.")
    with locked(path, is_file=True):
        if os.path.lexists(path) and not force:
            raise InputError(f"{path} already exists. Choose another name, or add --force.")


def claim_folder(folder: Path, names: Iterable[str], force: bool) -> None:
    """The same for a folder that is to receive the files `names`."""
    with locked(folder):
        earlier = [name for name in names if os.path.lexists(folder / name)]
    if earlier and not force:
        raise InputError(
            f"{folder} already holds results ({earlier[0]}). Choose another folder, or add --force."
        )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV document at full precision, in which a spreadsheet takes no text for a formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()


def columns_csv(columns: Columns) -> str:
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
