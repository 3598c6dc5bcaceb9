"""A study, and what is kept of each of its runs."""

from dataclasses import dataclass, field
from typing import Any

import msgspec
import numpy as np

from seitphr_tui.model.parameters import Array
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import Summary
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.studies.design import Design


class Curves(msgspec.Struct, frozen=True, eq=False):
    """One value a week, for an ensemble's fan charts."""

    icu_peak: Array
    icu_cap: Array
    delta: Array

    @classmethod
    def of(cls, run: Run) -> "Curves":
        return cls(*np.array([(w.icu_peak, w.icu_cap, w.delta) for w in run.decisions]).T)


class StudyRun(msgspec.Struct, frozen=True, eq=False, omit_defaults=True):
    """One run: its summary, or else why it failed."""

    index: int
    summary: Summary | None = None
    strategy: str | None = None  # which gives the cost its unit
    curves: Curves | None = None
    error: str | None = None


@dataclass(eq=False)
class Study:
    """A sweep or an ensemble, finished or not."""

    scenario: Scenario  # before any key is varied
    design: Design
    r0: str | None = None  # an r0 that holds for every run, which `scenario` no longer shows
    entries: dict[int, StudyRun] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.design.kind

    @property
    def ordered(self) -> list[StudyRun]:
        return [self.entries[index] for index in sorted(self.entries)]

    @property
    def summaries(self) -> list[Summary]:
        return [entry.summary for entry in self.ordered if entry.summary is not None]

    @property
    def failed(self) -> list[StudyRun]:
        return [entry for entry in self.ordered if entry.summary is None]

    @property
    def has_one_cost(self) -> bool:
        """Whether all the costs are in the same unit."""
        return len({entry.strategy for entry in self.entries.values()} - {None}) <= 1

    @property
    def pending(self) -> list[int]:
        """The runs still to make. A failed one is tried again: its cause may have passed."""
        done = {index for index, entry in self.entries.items() if entry.summary is not None}
        return [index for index in range(self.design.runs) if index not in done]

    def add(self, entry: StudyRun) -> None:
        self.entries[entry.index] = entry

    def runs_json(self) -> list[dict[str, Any]]:
        """Each run's summary with its `set`; for a failed run, nulls and an `error`."""
        nulls = dict.fromkeys(Summary.__struct_fields__)
        return [
            {
                "set": self.design.settings(entry.index),
                **(entry.summary.as_json() if entry.summary else {**nulls, "error": entry.error}),
            }
            for entry in self.ordered
        ]
