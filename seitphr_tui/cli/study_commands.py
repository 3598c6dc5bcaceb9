"""What the commands that make many runs share: their workers, their progress and their ending."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from rich.text import Text

from seitphr_tui.cli import output
from seitphr_tui.cli.parsing import Arguments, Parser, layers_from, overrides_from
from seitphr_tui.cli.status import DONE, INTERRUPTED
from seitphr_tui.report.wording import study_words
from seitphr_tui.report.wording.words import slowness_text
from seitphr_tui.scenario.keys import flatten
from seitphr_tui.studies.design import ScenarioSource
from seitphr_tui.studies.running import kept_in, make_pending_runs, runs_due
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study
from seitphr_tui.studies.workers.mapping import checked_workers

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Chart

STARTING = "Starting the workers (the first run compiles the kernels)"
_CHART_SIZE = (100, 14)  # at most, in cells


def add_worker_options(parser: Parser) -> None:
    group = parser.add_argument_group("workers").add_mutually_exclusive_group()
    group.add_argument("--jobs", metavar="N", help="local processes (default: one a core)")
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler, as in tcp://127.0.0.1:8786"
    )


def as_number(typed: str | None) -> int | str | None:
    """A whole number if it is one; anything else is left for its check to refuse."""
    return int(typed) if typed and typed.isdecimal() and len(typed) < 40 else typed


def workers_from(args: Arguments) -> dict[str, Any]:
    return checked_workers(as_number(args.jobs), args.scheduler, output.note)


def read_source(args: Arguments) -> ScenarioSource:
    layers, name = layers_from(args)
    return ScenarioSource(tuple(layers), flatten(overrides_from(args)), name)


def conduct(study: Study, source: ScenarioSource, args: Arguments, show: Callable[[], None]) -> int:
    """Make the study's runs, saving each; then print it, as JSON or by `show`."""
    interrupted = not _make_runs(study, source, args)
    caveats = study_words.caveat_sentences(study)
    if args.json:
        statistics = Statistics.of(study)
        output.print_json(
            {"runs": study.runs_json(), **(statistics.as_json() if statistics else {})}
        )
        for sentence in caveats:
            output.note(sentence)
    elif study.entries:
        output.print_title(study.scenario.name, study_words.design_text(study))
        show()
        for sentence in caveats:
            output.console().print(sentence, style="yellow")
        output.print_saved(args.out)
    if not interrupted:
        return DONE
    mend = "Give the same command to go on." if args.out else "--out would keep them."
    output.note(f"Interrupted after {study_words.runs_text(len(study.entries))}. {mend}")
    return INTERRUPTED


def _make_runs(study: Study, source: ScenarioSource, args: Arguments) -> bool:
    """False if Ctrl-C stopped it."""
    workers = workers_from(args)
    with kept_in(study, args.out, args.force) as keep:
        due, done, total = runs_due(study), len(study.summaries), study.design.runs
        if done:
            output.note(f"{args.out} already holds {done:,} of these {total:,} runs.")
        if not due:
            return True
        if caution := slowness_text(study.scenario):
            output.note(caution)
        try:
            with output.progress_bar(STARTING, total, done) as bar:
                make_pending_runs(
                    study, source, workers, keep, lambda: bar.advance("Runs", study.design.runs)
                )
        except KeyboardInterrupt:
            return False
    return True


def print_charts(charts: Iterable[tuple[str, "Chart"]]) -> None:
    from seitphr_tui.report.terminal.chart import draw, legend

    out = output.console()
    width, height = _CHART_SIZE
    plain = out.options.ascii_only
    for title, chart in charts:
        image = draw(chart, min(out.width, width), height, "ascii" if plain else "braille")
        for text in (Text(title, "bold"), image, legend(chart)):
            if text:
                out.print(text)
        out.print()
