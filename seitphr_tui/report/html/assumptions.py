"""The report's lists of assumptions, each value in the form that reads best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from seitphr_tui.report.comparison import OTHER_ASSUMPTIONS, Assumption, assumptions
from seitphr_tui.report.saved_folders import SavedFolder, letters_by_value
from seitphr_tui.report.wording import study_words
from seitphr_tui.report.wording.values import value_text
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.keys import KEYS
from seitphr_tui.studies.study import Study


@dataclass(frozen=True)
class _Value:
    """An assumption's value: a text, a figure for each group, or matrices under their names."""

    letters: str  # of the runs that have it; empty if all do
    text: str
    groups: Sequence[str] = ()
    by_group: Sequence[str] = ()
    matrices: Sequence[tuple[str, list[list[str]]]] = ()


@dataclass(frozen=True)
class _Row:
    key: str
    values: list[_Value] = field(default_factory=list)

    @property
    def meaning(self) -> str:
        return KEYS[self.key].meaning if self.key in KEYS else OTHER_ASSUMPTIONS[self.key]


def run_assumptions(runs: Sequence[SavedFolder[Run]]) -> list[_Row]:
    return [_row(runs, one) for one in assumptions([saved.content for saved in runs])]


def study_assumptions(saved: SavedFolder[Study]) -> Iterator[_Row]:
    study = saved.content
    varied = dict(study_words.varied_rows(study))
    if study.r0 is not None and "transmission.r0" not in varied:
        varied["transmission.r0"] = study.r0
    for key, text in varied.items():
        yield _Row(key, [_Value("", text)])
    base = Run(study.scenario, kind=study.method)
    rows = run_assumptions([SavedFolder(saved.letter, saved.folder, saved.name, base)])
    yield from (row for row in rows if row.key not in varied)


def _row(runs: Sequence[SavedFolder[Run]], assumption: Assumption) -> _Row:
    key, places = assumption.key, [saved.letter for saved in runs]
    is_by_group = key in KEYS and KEYS[key].by_group and key != "population.groups"
    row = _Row(key)
    for letters, text in letters_by_value(runs, assumption):
        place = places.index(letters[0])
        value, groups = assumption.values[place], runs[place].content.scenario.population.groups
        by_group = list(map(value_text, value or ())) if is_by_group else []
        row.values.append(
            _Value(letters * assumption.differs, text, groups, by_group, _matrices(key, value))
        )
    return row


def _matrices(key: str, value: Any) -> list[tuple[str, list[list[str]]]]:
    named = {"transmission.beta": {"": value}, "transmission.settings": value}.get(key) or {}
    return [
        (name, [[f"{rate:.3g}" for rate in rates] for rates in matrix])
        for name, matrix in named.items()
    ]
