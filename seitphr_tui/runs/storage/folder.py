"""A run's folder on disk."""

import os
import time
from collections.abc import Sequence
from pathlib import Path

from seitphr_tui import files
from seitphr_tui.errors import InputError
from seitphr_tui.files import columns_csv
from seitphr_tui.locks import locked
from seitphr_tui.runs.record import Record
from seitphr_tui.runs.storage import document
from seitphr_tui.runs.storage.csv_files import day_columns, week_columns

RUN_FILE = "run.json"
RUN_FILES = (RUN_FILE, "weeks.csv", "days.csv")
# A folder holds one run or one study, so each must know the other's files.
STUDY_FILES = ("study.json", "journal.jsonl", "runs.csv", "bands.csv")
_LEAST_SECONDS_BETWEEN_SAVES = 0.5
_WORK_PER_SAVE = 10  # saving takes at most a tenth of the time, however long the run


def claim_run_folder(folder: Path, force: bool) -> None:
    """Refuse a folder that cannot be written, or that holds an earlier run."""
    files.claim_folder(folder, (*RUN_FILES, STUDY_FILES[0]), force)


def save_run(run: Record, folder: Path, force: bool) -> None:
    with locked(folder):
        claim_run_folder(folder, force)
        record, weeks, days = (folder / name for name in RUN_FILES)
        contents = {weeks: columns_csv(week_columns(run)), days: columns_csv(day_columns(run))}
        files.write_together(
            {**removal_of(folder, STUDY_FILES), **contents, record: document.encode(run)}
        )


def removal_of(folder: Path, names: Sequence[str]) -> dict[Path, None]:
    """The results of another kind, if the first of their files shows them to be ours."""
    ours = os.path.lexists(folder / names[0])
    return dict.fromkeys(folder / name for name in reversed(names) if ours)


def read_run(folder: Path) -> Record:
    path = run_folder(folder) / RUN_FILE
    if not os.path.lexists(path):
        if os.path.lexists(path.with_name(STUDY_FILES[0])):
            raise InputError(
                f"{folder} holds a sweep or an ensemble, not a single run. "
                "To go on with it, give its command again."
            )
        raise InputError(
            f"{folder} holds no {RUN_FILE}. Name a folder written by --out, or saved from the app."
        )
    return document.read(path)


def run_folder(path: Path) -> Path:
    """The folder, also when its run file was named."""
    return path.parent if path.name == RUN_FILE and os.path.isfile(path) else path


class Checkpoints:
    """Saves a growing run now and then, so that its folder always opens; given no folder, never."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._due = 0.0

    def offer(self, run: Record) -> None:
        if time.monotonic() >= self._due:
            self.save(run)

    def save(self, run: Record) -> None:
        if self._folder is None:
            return
        started = time.monotonic()
        save_run(run, self._folder, force=True)
        took = time.monotonic() - started
        self._due = time.monotonic() + max(_LEAST_SECONDS_BETWEEN_SAVES, _WORK_PER_SAVE * took)
