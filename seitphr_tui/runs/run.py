"""The one result type: a record, with the means to save it and open it again."""

import os
from pathlib import Path

from seitphr_tui.runs.record import Record
from seitphr_tui.runs.storage.folder import read_run, save_run


class Run(Record):
    """The scenario as it started, the edits made on the way, and a decision for each week."""

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write `run.json`, `weeks.csv` and `days.csv`; over an earlier run only with `force`."""
        save_run(self, Path(folder), force)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run from its folder. Raises `InputError` if there is none, or if it is damaged."""
    return Run(**vars(read_run(Path(folder))))
