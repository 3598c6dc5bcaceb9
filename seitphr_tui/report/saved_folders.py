"""The folders that a comparison or a report is made from, each under a letter."""

import os
import string
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from seitphr_tui import shell
from seitphr_tui.errors import InputError, printable
from seitphr_tui.report.comparison import Assumption
from seitphr_tui.runs.run import Run, load_run
from seitphr_tui.runs.storage.folder import run_folder
from seitphr_tui.studies.folder import holds_study, load_study
from seitphr_tui.studies.study import Study

Content = TypeVar("Content")
MOST_FOLDERS = len(string.ascii_uppercase)


@dataclass(frozen=True)
class SavedFolder(Generic[Content]):
    letter: str  # among the runs, or among the studies
    folder: str  # as it was typed, made printable
    name: str  # its last part, which gives away no path of the author's machine
    content: Content


def load_saved(folders: Sequence[Path]) -> tuple[list[SavedFolder[Run]], list[SavedFolder[Study]]]:
    """The runs and the studies in these folders. Raises for one with nothing to show."""
    if len(folders) > MOST_FOLDERS:
        raise InputError(
            f"{len(folders)} folders are past the limit of {MOST_FOLDERS}. Name fewer."
        )
    runs: list[SavedFolder[Run]] = []
    studies: list[SavedFolder[Study]] = []
    for folder in map(run_folder, folders):
        names = printable(str(folder), "?"), printable(Path(os.path.abspath(folder)).name, "?")
        if holds_study(folder):
            study = load_study(folder)
            if not study.summaries:
                raise InputError(f"{folder} holds no finished run. Give its command again.")
            studies.append(SavedFolder(string.ascii_uppercase[len(studies)], *names, study))
        else:
            run = load_run(folder)
            if not run.decisions:
                again = shell.command("--resume", folder)
                raise InputError(f"{folder} holds no week yet. Go on with: {again}")
            runs.append(SavedFolder(string.ascii_uppercase[len(runs)], *names, run))
    return runs, studies


def letters_by_value(
    runs: Sequence[SavedFolder[Run]], assumption: Assumption
) -> list[tuple[str, str]]:
    """Each value that the assumption takes, as the letters of its runs and its text."""
    letters: dict[int, list[str]] = {}
    for saved, value in zip(runs, assumption.values, strict=True):
        letters.setdefault(assumption.values.index(value), []).append(saved.letter)
    texts = [assumption.texts[first] for first in letters]
    if len(set(texts)) < len(texts):  # they differ only in what the short text leaves out
        texts = [str(assumption.values[first]) for first in letters]
    return list(zip(map(", ".join, letters.values()), texts, strict=True))
