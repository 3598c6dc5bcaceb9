"""Excel and OpenDocument files, with guards round python-calamine, which trusts its input."""

import io
import os
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from seitphr_tui.errors import InputError

MAX_UNPACKED_BYTES = 200_000_000
MAX_EMPTY_CELLS = 5_000_000
_XLS_EXTENT = rb"(?s)\0\x02\x0e\0..\0\0(..[\0\x01]\0...[\0\x01])\0\0"  # a DIMENSIONS record


def workbook_sheets(content: bytes, path: Path) -> dict[str, Callable[[], list[list[Any]]]]:
    """A reader of each sheet's values, by the sheet's name."""
    from python_calamine import CalamineWorkbook

    def values(name: str) -> list[list[Any]]:
        with _refusing_damage(path):
            return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)

    with _refusing_damage(path):
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise too_large(path, f"{MAX_UNPACKED_BYTES / 1e6:g} MB unpacked")
            for name in archive.namelist():
                if name.lower().endswith(".xml") and name.lower().count("sheet") + (
                    "/" not in name
                ):
                    _check_extent(archive.open(name), path)
        else:  # an .xls file states the last row and column of each sheet
            for last in re.findall(_XLS_EXTENT, content):
                rows, _, columns = struct.unpack("<IHH", last)
                _check_cell(path, rows, columns, rows * columns - len(content) // 6)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: partial(values, name) for name in workbook.sheet_names}


def too_large(path: Path, what: str) -> InputError:
    return InputError(f"{path} is past the limit of {what}. Keep only the part that you need.")


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    """A Rust panic is no `Exception`, and writes its own report to standard error."""
    with open(os.devnull, "wb") as nowhere, open(os.dup(2), "wb") as errors:
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:
            raise InputError(
                f"{path} is damaged, cut short or locked, has an impossible date in a cell, or is "
                "an archive and not a workbook. Unpack it, or save it again as .csv."
            ) from None
        finally:
            os.dup2(errors.fileno(), 2)


def _check_cell(path: Path, row: int, column: int, empty_cells: int) -> None:
    if empty_cells > MAX_EMPTY_CELLS:
        raise InputError(
            f"{path} has a cell as far out as row {row:,}, column {column:,}, past the limit of "
            f"{MAX_EMPTY_CELLS:,} empty cells. Delete what lies outside the table, or save as .csv."
        )


def _check_extent(xml: IO[bytes], path: Path) -> None:
    """A sheet is read as a full rectangle, so one stray cell far out could fill the memory."""
    row = column = height = width = cells = earlier_sheets = 0

    def element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, cells, earlier_sheets
        tag = tag.rpartition(":")[2]
        if tag == "table":  # OpenDocument's sheets share one file, and are all loaded at once
            earlier_sheets, row, height, width = earlier_sheets + height * width, 0, 0, 0
        elif tag in ("row", "table-row"):
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            row, column = int(attributes.get("r", row + repeats)), 0
        elif tag in ("c", "table-cell", "covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if letters := (place := attributes.get("r", "")).rstrip("0123456789").upper():
                column = sum((ord(c) - 64) * 26**at for at, c in enumerate(letters[::-1]))
                row = int(place[len(letters) :])
        if tag in ("v", "is", "f", "p") or any(key.endswith("value") for key in attributes):
            height, width, cells = max(height, row), max(width, column), cells + 1
            _check_cell(path, row, column, earlier_sheets + height * width - cells)

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    parser.ParseFile(xml)
