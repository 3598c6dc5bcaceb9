"""The summary that a notebook shows for a run or a study. Every text in it is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from seitphr_tui.report.wording import frontier_words, study_words, words
from seitphr_tui.report.wording.outcomes import outcome_sentences, summary_rows
from seitphr_tui.report.wording.tiers import CALENDAR_HEADINGS, calendar_rows
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.caveats import caveats
from seitphr_tui.studies.design import Weights
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study

_MOST_ROWS = 20


def run_html(run: Run) -> str:
    about = words.method_text(run)
    if not run.finished:
        about += f", {len(run.decisions)} of {words.weeks_text(run.scenario.control.weeks)}"
    rows = summary_rows(run) if run.decisions else []
    edits = [words.change_text(run.scenario, change) for change in run.changes]
    warnings = [f"Warning: {sentence}" for sentence in caveats(run.scenario)]
    sentences = [*outcome_sentences(run), *edits, *warnings]
    html = _summary(run.scenario.name, about, (), rows, sentences)
    if calendar := calendar_rows(run):
        html += _summary("Tiers", "the calendar of changes", CALENDAR_HEADINGS, calendar, ())
    return html


def study_html(study: Study) -> str:
    headings: Sequence[str]
    if statistics := Statistics.of(study):
        headings = ("", *study_words.QUANTILE_HEADINGS)
        rows = study_words.quantile_rows(study, statistics)
        sentences = study_words.verdict_sentences(study, statistics)
    elif isinstance(study.design, Weights):
        headings, rows = frontier_words.table(study)
        sentences = frontier_words.findings(study)
    else:
        columns = study_words.run_columns(study)
        headings = (*study.design.keys, *columns)
        rows = [
            (*study_words.setting_cells(study, entry), *(text(entry) for text in columns.values()))
            for entry in study.ordered[:_MOST_ROWS]
        ]
        more = len(study.entries) - len(rows)
        sentences = [f"{more:,} more rows are in table()."] if more else []
    sentences += study_words.caveat_sentences(study)
    return _summary(study.scenario.name, study_words.design_text(study), headings, rows, sentences)


def _summary(
    name: str,
    about: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    sentences: Iterable[str],
) -> str:
    table = "".join(f"<tr>{_each('td', row)}</tr>" for row in rows)
    head = f"<thead><tr>{_each('th', headings)}</tr></thead>" if headings else ""
    # The classes keep MathJax from reading a user's dollar signs as formulas.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(name)}</b> · {escape(about)}</p>'
        f"<table>{head}<tbody>{table}</tbody></table>{_each('p', sentences)}</div>"
    )


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
