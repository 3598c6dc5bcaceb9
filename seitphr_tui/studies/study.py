"""A study, and what is kept of each of its runs."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from seitphr_tui.model.parameters import Array
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import Summary
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.studies.design import Design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = [name for name in Summary.__struct_fields__ if name != "breaches"]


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


@dataclass(eq=False, repr=False)
class Study:
    """A sweep or an ensemble, finished or not."""

    scenario: Scenario  # before any key is varied
    design: Design
    r0: str | None = None  # an r0 that holds for every run, which `scenario` no longer shows
    entries: dict[int, StudyRun] = field(default_factory=dict)

    def __repr__(self) -> str:
        runs = f"{len(self.summaries)} of {self.design.runs} runs"
        return (
            f"<Study {self.scenario.name!r}, {self.kind} of {', '.join(self.design.keys)}, {runs}>"
        )

    def _repr_html_(self) -> str:
        from seitphr_tui.report.html.notebook import study_html

        return study_html(self)

    def table(self) -> dict[str, list[Any]]:
        """The columns of `runs.csv`, for `pandas.DataFrame` or `polars.DataFrame`.

        Each has a value for each run: `run` (from 1), the varied keys, the summary's figures, and
        `error`. A failed run has None for its figures. Arrays and tables are given as JSON text.
        """
        return {name: _of_one_type(values) for name, values in self.columns().items()}

    def plot(self) -> "Figure":
        """A Matplotlib figure: a sweep's cost against its main key, or an ensemble's fan charts."""
        from seitphr_tui.report.figures.stacked import study_figure

        return study_figure(self)

    def columns(self) -> dict[str, list[Any]]:
        entries = self.ordered
        settings = [self.design.settings(entry.index) for entry in entries]
        return {
            "run": [entry.index + 1 for entry in entries],
            **{key: [setting[key] for setting in settings] for key in self.design.keys},
            **{
                name: [getattr(entry.summary, name, None) for entry in entries] for name in _FIGURES
            },
            "error": [entry.error for entry in entries],
        }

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


def spelt_out(value: Any) -> Any:
    """As JSON text, if it is no number and no text."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list | dict) else value


def _of_one_type(values: list[Any]) -> list[Any]:
    """Polars refuses a column of mixed types, such as 5000 beside 1e4, or "auto" beside 0.3."""
    types = {type(value) for value in values if value is not None}
    if len(types) <= 1 and types.isdisjoint((list, dict)):
        return values
    common = float if types == {int, float} else str
    return [None if value is None else common(spelt_out(value)) for value in values]
