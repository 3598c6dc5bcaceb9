"""Where the app saves its runs, and what it saves unasked so that no hand-made work is lost."""

import itertools
import os
import re
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np

from seitphr_tui.errors import InputError
from seitphr_tui.runs.run import Run

_FOLDER = Path("runs")
_LONGEST_NAME = 40
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]")


class RunSaver:
    """`home` is the folder of the run on screen. `loaded` is a run read from disk, and where."""

    def __init__(
        self, home: Path | None = None, force: bool = False, loaded: tuple[Path, Run] | None = None
    ) -> None:
        self.home = self._given = home
        self._force = force
        self._saved: dict[Path, Run] = dict([loaded] if loaded else [])

    def folder_of(self, run: Run) -> Path | None:
        """A folder that holds exactly this run."""
        same = (f for f, saved in self._saved.items() if _leads_to(run, saved, whole=True))
        return next(same, None)

    def save(self, run: Run, pinned: Run | None = None) -> Path:
        """Write the run to its home; to a new one if that would write over the pinned run."""
        held = self._saved.get(self.home) if self.home else None
        if held and pinned and _leads_to(held, pinned) and not _leads_to(held, run):
            self.home = None
        if self.home is not None:
            return self._write(run, self.home)
        self.home = self.save_to_new_folder(run)
        return self.home

    def save_to_new_folder(self, run: Run) -> Path:
        """Write to a new folder; if there is no room for one here, among the user's data."""
        slug = "-".join(re.findall(r"[^\W_]+", run.scenario.name.lower()))[:_LONGEST_NAME] or "run"
        slug += "-run" if _WINDOWS_DEVICE.fullmatch(slug) else ""
        beside = self._given if self._given and self._given.name not in ("", "..") else None
        try:
            return self._write(run, _unused(beside or _FOLDER / slug))
        except InputError:
            from platformdirs import user_data_path

            return self._write(run, _unused(user_data_path("seitphr-tui") / _FOLDER / slug))

    def save_on_exit(self, run: Run) -> Path | None:
        """The run leaves the screen: bring its home up to date, or else save its manual work."""
        home, held = self.home, self._saved.get(self.home) if self.home else None
        if home is None or not (_leads_to(held, run) if held else run.decisions):
            return self.save_manual_work(run)
        if held and _leads_to(run, held, whole=True):
            return None
        try:
            return self._write(run, home)
        except InputError:
            return self.save_to_new_folder(run)

    def save_manual_work(self, run: Run, *staying: Run) -> Path | None:
        """Save the run apart if it has overrides or edits that no folder or staying run has."""
        weeks = [week.week for week in run.decisions if week.status == "manual"]
        weeks += [change.week for change in run.changes if change.week <= len(run.decisions)]
        if not weeks:
            return None
        by_hand = replace(run, decisions=run.decisions[: max(weeks)])
        if any(_leads_to(by_hand, saved) for saved in (*self._saved.values(), *staying)):
            return None
        return self.save_to_new_folder(run)

    def save_on_restart(self, run: Run) -> Path | None:
        """Rescue a run that is being replaced. The next one never writes over it."""
        folder = self.save_manual_work(run)
        if self.home in self._saved:
            self.home = None
        return folder

    def _write(self, run: Run, folder: Path) -> Path:
        run.save(folder, force=folder in self._saved or (self._force and folder == self._given))
        self._saved[folder] = run
        return folder


def _unused(stem: Path) -> Path:
    numbered = (stem.with_name(f"{stem.name}-{number}") for number in itertools.count(2))
    return next(f for f in itertools.chain([stem], numbered) if not os.path.lexists(f))


def _leads_to(start: Run, run: Run, whole: bool = False) -> bool:
    """Whether `run` begins with `start` or, with `whole`, is no more than it."""
    weeks = len(start.decisions)
    if whole and (start.scenario, start.changes, weeks) != (
        run.scenario,
        run.changes,
        len(run.decisions),
    ):
        return False
    return (
        weeks <= len(run.decisions)
        and msgspec.structs.replace(start.scenario, control=run.scenario.control) == run.scenario
        and [change for change in start.changes if change.week <= weeks]
        == [change for change in run.changes if change.week <= weeks]
        and all(
            one is other
            or (
                (one.status, one.tier) == (other.status, other.tier)
                and np.array_equal(one.factors, other.factors)
                and np.array_equal(one.theta, other.theta)
                and np.array_equal(one.doses, other.doses)  # type: ignore[arg-type]
            )
            for one, other in zip(start.decisions, run.decisions, strict=False)
        )
    )
