"""A sweep or an ensemble in words and rows, for the terminal and the report alike.

Everything here is plain text that may hold users' names: never treat it as markup.
"""

from collections.abc import Callable, Mapping
from typing import Any

from seitphr_tui.errors import printable, quoted
from seitphr_tui.report.wording import words
from seitphr_tui.report.wording.decisions import breach_text
from seitphr_tui.report.wording.values import value_text
from seitphr_tui.scenario.caveats import caveats
from seitphr_tui.studies.design import SEED_KEY, Draws
from seitphr_tui.studies.statistics import PERCENTS, Statistics, share_interval
from seitphr_tui.studies.study import Study, StudyRun

Row = tuple[str, ...]

RUN_HEADINGS = ("Cost", "Weeks under measures", "Deepest cut", "Peak ICU", "Herd immunity", "Caps")
QUANTILE_HEADINGS = tuple("Median" if percent == 50 else f"{percent}%" for percent in PERCENTS)
_MOST_FAILURES_NAMED = 5


def runs_text(runs: int) -> str:
    return f"{runs:,} run{'' if runs == 1 else 's'}"


def shortened(name: str, longest: int) -> str:
    """A name as a label on an axis."""
    name = printable(name, "")
    return name if len(name) <= longest else f"{name[: longest - 1]}…"


def setting_text(value: Any) -> str:
    """Whole numbers get their commas, unless they are as long as a seed."""
    text = f"{value:,}" if type(value) is int and abs(value) < 1e12 else value_text(value)
    text = f"{{{text}}}" if isinstance(value, dict) else text
    return text if text.isprintable() else quoted(text)


def settings_text(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {setting_text(value)}" for key, value in settings.items())


def design_text(study: Study) -> str:
    """`ensemble of 50 runs, seed 0`."""
    seed = f", seed {study.design.seed}" if isinstance(study.design, Draws) else ""
    return f"{study.kind} of {runs_text(study.design.runs)}{seed}"


def varied_rows(study: Study) -> list[tuple[str, str]]:
    """Each key that changes from run to run, and what it takes."""
    design = study.design
    if not isinstance(design, Draws):
        return [(key, "; ".join(map(setting_text, row))) for key, row in design.vary.items()]
    return [
        *(
            (key, f"drawn evenly from {value_text(spread.low)} to {value_text(spread.high)}")
            for key, spread in design.spread.items()
        ),
        (SEED_KEY, "drawn for each run"),
    ]


def setting_cells(study: Study, entry: StudyRun) -> Row:
    return tuple(map(setting_text, study.design.settings(entry.index).values()))


def run_cells(entry: StudyRun) -> Row:
    """A cell under each of `RUN_HEADINGS`."""
    summary = entry.summary
    if summary is None:
        return (*[""] * (len(RUN_HEADINGS) - 1), "failed")
    herd = summary.herd_immunity_week
    broken = " and ".join("ICU" if b.cap == "icu" else "tests" for b in summary.breaches)
    return (
        words.cost_text(summary.cost, entry.strategy or ""),
        str(summary.weeks_under_measures),
        f"{1 - summary.min_delta:.0%}",
        words.count(summary.icu_peak),
        "no" if herd is None else f"week {herd}",
        f"broke {broken}" if broken else "held",
    )


def quantile_rows(study: Study, statistics: Statistics) -> list[Row]:
    strategy = study.scenario.control.strategy
    figures: dict[str, tuple[str, Callable[[float], str]]] = {
        "cost": ("Cost", lambda cost: words.cost_text(cost, strategy)),
        "icu_peak": ("Peak ICU, beds", words.count),
        "min_delta": ("Least δ", "{:.3f}".format),
        "weeks_under_measures": ("Weeks under measures", "{:.0f}".format),
    }
    return [
        (label, *map(text, statistics.quantiles[name])) for name, (label, text) in figures.items()
    ]


def verdict_sentences(study: Study, statistics: Statistics) -> list[str]:
    """How often an ensemble's caps held, and how far that share can be trusted."""
    runs, held = statistics.runs, statistics.held
    caps = "Both caps" if study.scenario.control.caps_tests else "The ICU cap"
    low, high = share_interval(held, runs)
    sentences = [
        f"{caps} held in {held:,} of {runs_text(runs)} ({_share(held / runs)}).",
        f"Over all such worlds, that share is likely between {_share(low)} and {_share(high)} "
        "(95% interval).",
    ]
    if statistics.icu_held != held:
        sentences.append(f"The ICU cap alone held in {statistics.icu_held:,}.")
    broken = [
        (b, entry) for entry in study.ordered if entry.summary for b in entry.summary.breaches
    ]
    if broken:
        # Beds come first, however far over the tests went.
        breach, entry = max(
            broken, key=lambda one: (one[0].cap == "icu", one[0].peak / one[0].limit)
        )
        drawn = study.design.settings(entry.index)
        del drawn[SEED_KEY]
        world = f" ({settings_text(drawn)})" if drawn else ""
        sentences.append(
            f"Run {entry.index + 1} was the worst{world}. {breach_text(study.scenario, breach)}"
        )
    return sentences


def _share(share: float) -> str:
    """A percentage that reads 0 or 100 only if it is."""
    digits = 2 if 1e-9 < min(share, 1 - share) < 0.005 else 0
    return f"{share:.{digits}%}"


def caveat_sentences(study: Study) -> list[str]:
    """The scenario's caveats, runs that are missing or failed, and figures that are not alike."""
    sentences = [f"Warning: {sentence}" for sentence in caveats(study.scenario)]
    total, failed = study.design.runs, study.failed
    if len(study.entries) < total:
        sentences.append(f"Only {len(study.entries):,} of its {runs_text(total)} have been made.")
    if failed:
        sentences.append(f"{runs_text(len(failed))} failed. The figures cover only the others.")
    sentences += [
        f"Run {entry.index + 1} ({settings_text(study.design.settings(entry.index))}): "
        + printable(entry.error or "", " ")
        for entry in failed[:_MOST_FAILURES_NAMED]
    ]
    if len(failed) > _MOST_FAILURES_NAMED:
        sentences.append("The others' reasons are in --json and in runs.csv.")
    if not study.has_one_cost:
        sentences.append("Each strategy has a cost of its own, so the costs are in unlike units.")
    if len({summary.weeks for summary in study.summaries}) > 1:
        sentences.append("The runs differ in length, so their totals cover different spans.")
    return sentences
