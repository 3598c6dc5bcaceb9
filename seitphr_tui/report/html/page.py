"""The report: one HTML page with no script, that needs no other file and no network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

import jinja2

from seitphr_tui.report.comparison import (
    OTHER_ASSUMPTIONS,
    Assumption,
    assumptions,
    compare,
)
from seitphr_tui.report.figures.plots import (
    group_plots,
    run_plots,
    study_plots,
)
from seitphr_tui.report.figures.style import LineStyle, nth_style
from seitphr_tui.report.html.images import data_url
from seitphr_tui.report.saved_folders import SavedFolder, letters_by_value
from seitphr_tui.report.wording import study_words, words
from seitphr_tui.report.wording.decisions import measures_text
from seitphr_tui.report.wording.outcomes import outcome_sentences, summary_rows
from seitphr_tui.report.wording.values import value_text
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import breaches_in
from seitphr_tui.scenario.caveats import caveats
from seitphr_tui.scenario.keys import KEYS, STATE_KEYS
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study
from seitphr_tui.version import __version__

_MOST_RUNS_LISTED = 200
_BY_GROUP = ("population.shares", "disease.pi_s", "disease.pi_m", "disease.pi_a", *STATE_KEYS)


def render_page(runs: Sequence[SavedFolder[Run]], studies: Sequence[SavedFolder[Study]]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    package = resources.files("seitphr_tui.report.html")
    template = environment.from_string((package / "page.html.jinja").read_text("utf-8"))
    styles = [nth_style(number, f"{one.letter}: {one.name}") for number, one in enumerate(runs)]
    contents = [one.content for one in runs]
    names = [run.scenario.name for run in contents] + [s.content.scenario.name for s in studies]
    return template.render(
        style=(package / "page.css").read_text("utf-8"),
        version=__version__,
        data_url=data_url,
        title=names[0] if len(set(names)) == 1 else f"{len(set(names))} scenarios side by side",
        runs=list(map(_run_part, runs, styles)),
        comparison=compare(contents) if len(runs) > 1 else None,
        images=list(run_plots(list(zip(contents, styles, strict=True)))) if runs else [],
        assumptions=[_row(runs, one) for one in assumptions(contents)],
        studies=list(map(_study_part, studies)),
    )


def _run_part(saved: SavedFolder[Run], line: LineStyle) -> dict[str, Any]:
    run, summary = saved.content, saved.content.summary
    verdict, *sentences = outcome_sentences(run)
    sentences.insert(len(summary.breaches), _measures_sentence(run))  # after the caps' own
    if not run.finished:
        sentences.append(
            f"The run stops after {summary.weeks} of its {run.scenario.control.weeks} weeks."
        )
    if summary.manual_weeks and run.kind == "mpc":
        sentences.append(
            f"The measures of {words.weeks_text(summary.manual_weeks)} were set by hand."
        )
    sentences += [
        f"{words.change_text(run.scenario, change)}."
        for change in run.changes
        if change.week <= summary.weeks
    ]
    return {
        "letter": saved.letter,
        "name": saved.name,
        "line": line,
        "scenario": run.scenario.name,
        "method": words.method_text(run),
        "held": summary.cap_held,
        "verdict": verdict,
        "sentences": sentences,
        "caveats": caveats(run.scenario),
        "figures": summary_rows(run),
        "images": list(group_plots(run)),
        "dated": run.scenario.start_date is not None,
        "weeks": list(_week_rows(run)),
    }


def _measures_sentence(run: Run) -> str:
    summary, scenario = run.summary, run.scenario
    if not summary.weeks_under_measures:
        return "No measures were taken."
    strictest = min(run.decisions, key=lambda week: (week.delta, -week.mass_tests.sum()))
    return (
        f"Measures were in force in {summary.weeks_under_measures:,} of "
        f"{words.weeks_text(summary.weeks)}. They were strictest in "
        f"{words.week_text(scenario, strictest.week)}: {measures_text(scenario, strictest)}."
    )


def _week_rows(run: Run) -> Iterator[dict[str, Any]]:
    scenario = run.scenario
    for week in run.decisions:
        broken = [breach.cap for breach in breaches_in([week])]
        yield {
            "edits": [words.change_text(scenario, c) for c in run.changes if c.week == week.week],
            "week": week.week,
            "date": scenario.date_of(DAYS_PER_WEEK * (week.week - 1)),
            "measures": measures_text(scenario, week),
            "figures": [
                (f"{week.delta:.3f}", False),
                (words.count(week.icu_peak), "icu" in broken),
                (words.count(week.icu_cap), False),
                (words.count(week.tests_peak), "tests" in broken),
                (f"{week.r_ngm:.2f}", False),
                (f"{week.r_ngm_lifted:.2f}", False),
            ],
            "status": week.status,
        }


@dataclass(frozen=True)
class _Value:
    """An assumption's value: a text, a figure for each group, or a matrix."""

    letters: str  # of the runs that have it; empty if all do
    text: str
    groups: Sequence[str] = ()
    by_group: Sequence[str] = ()
    matrix: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class _Row:
    key: str
    values: list[_Value] = field(default_factory=list)

    @property
    def meaning(self) -> str:
        return KEYS[self.key].meaning if self.key in KEYS else OTHER_ASSUMPTIONS[self.key]


def _row(runs: Sequence[SavedFolder[Run]], assumption: Assumption) -> _Row:
    row, places = _Row(assumption.key), [saved.letter for saved in runs]
    for letters, text in letters_by_value(runs, assumption):
        place = places.index(letters[0])
        value, groups = assumption.values[place], runs[place].content.scenario.population.groups
        by_group, matrix = [], []
        if row.key == "transmission.beta":
            matrix = [[f"{rate:.3g}" for rate in rates] for rates in value]
        elif row.key in _BY_GROUP and value is not None:
            by_group = list(map(value_text, value))
        row.values.append(_Value(letters * assumption.differs, text, groups, by_group, matrix))
    return row


def _study_part(saved: SavedFolder[Study]) -> dict[str, Any]:
    study, statistics = saved.content, Statistics.of(saved.content)
    part = {
        "name": saved.name,
        "scenario": study.scenario.name,
        "design": study_words.design_text(study),
        "varied": study_words.varied_rows(study),
        "caveats": study_words.caveat_sentences(study),
        "headings": (*study.design.keys, *study_words.RUN_HEADINGS),
        "runs": [
            (entry.index + 1, study_words.setting_cells(study, entry), study_words.run_cells(entry))
            for entry in study.ordered[:_MOST_RUNS_LISTED]
        ],
        "more_runs": max(len(study.entries) - _MOST_RUNS_LISTED, 0),
        "images": list(study_plots(study)),
        "assumptions": list(_study_assumptions(saved)),
    }
    if statistics is None:
        return {**part, "outcome": None}
    outcome = {
        "held": statistics.held == statistics.runs,
        "sentences": study_words.verdict_sentences(study, statistics),
        "headings": study_words.QUANTILE_HEADINGS,
        "quantiles": study_words.quantile_rows(study, statistics),
    }
    return {**part, "outcome": outcome}


def _study_assumptions(saved: SavedFolder[Study]) -> Iterator[_Row]:
    study = saved.content
    varied = dict(study_words.varied_rows(study))
    if study.r0 is not None and "transmission.r0" not in varied:
        varied["transmission.r0"] = study.r0
    for key, text in varied.items():
        yield _Row(key, [_Value("", text)])
    base = SavedFolder(saved.letter, saved.folder, saved.name, Run(study.scenario))
    for assumption in assumptions([base.content]):
        if assumption.key not in varied:
            yield _row([base], assumption)
