"""Reading users' files in any usual encoding, and writing ours so that nothing is lost."""

import codecs
import csv
import errno
import io
import os
import stat
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from seitphr_tui.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_PARTIAL_SUFFIX = ".partial"
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one move, so that a reader finds the old file or the new, never half."""
    write_together({path: content})


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write several files atomically, replacing none until all are safely on disk."""
    partials = {path: path.parent / f".{path.name}{_PARTIAL_SUFFIX}" for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with partials[path].open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, partial in partials.items():
            partial.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for partial in partials.values():
            with suppress(OSError):
                partial.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    mend = "Free some space" if error.errno in _NO_SPACE else "Check the path and its permissions"
    return InputError(f"{path} cannot be written ({error.strerror}). {mend}, or choose another.")


def claim_file(path: Path, force: bool) -> None:
    """Stop before any work is done if the file cannot be written, or would destroy another."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file to write.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} already exists. Choose another name, or add --force.")
    _check_writable(path.parent)


def claim_folder(folder: Path, names: Iterable[str], force: bool) -> None:
    """The same for a folder that is to receive the files `names`."""
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder} is a file. Name a folder to write to.")
    earlier = [name for name in names if os.path.lexists(folder / name)]
    if earlier and not force:
        raise InputError(
            f"{folder} already holds results ({earlier[0]}). Choose another folder, or add --force."
        )
    _check_writable(folder)


def _check_writable(folder: Path) -> None:
    whole = folder.absolute()
    nearest = next(place for place in (whole, *whole.parents) if os.path.lexists(place))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV document at full precision, in which a spreadsheet takes no text for a formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
