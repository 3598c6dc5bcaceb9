"""Run the closed loop for every combination of some scenario keys' values.

With --out, each run is kept as it finishes, and the same command goes on
from them. A run that fails is recorded and does not end the rest.
"""

import textwrap
from collections.abc import Callable, Iterator, Mapping

from rich.table import Table
from rich.text import Text

from seitphr_tui.cli import output, study_commands
from seitphr_tui.cli.parsing import (
    Arguments,
    Parser,
    add_output_options,
    add_scenario_options,
    split_assignment,
)
from seitphr_tui.report.wording import study_words
from seitphr_tui.studies.design import MAX_RUNS
from seitphr_tui.studies.ranges import sweep_of
from seitphr_tui.studies.study import Study, StudyRun

EXAMPLES = """\
examples:
  seitphr-tui sweep --vary capacity.icu_beds=5000,10000,20000
  seitphr-tui sweep --vary control.horizon=3,12 --vary control.lookahead=0,52 --out sight
  seitphr-tui sweep --vary "disease.pi_s=[0.0053,0.0031,0.0302],[0.003,0.002,0.025]"
"""
_MOST_ROWS, _HEADING_WIDTH = 100, 8
_FIRST_TO_GO = (  # from a window that is too narrow; runs.csv and --json keep them
    "Years of life lost",
    "Doses",
    "Safe to lift",
    "Changes of tier",
    "Herd immunity",
    "Deepest cut",
)


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--vary",
        metavar="KEY=A,B,C",
        action="extend",
        nargs="+",
        required=True,
        help=f"a scenario key and its values; repeat it for a grid of up to {MAX_RUNS:,} runs",
    )
    add_scenario_options(parser)
    study_commands.add_worker_options(parser)
    add_output_options(parser, "DIR", "the folder for runs.csv, and to go on from")


def run(args: Arguments) -> int:
    vary = [split_assignment("--vary", typed, "control.horizon=3,6,12") for typed in args.vary]
    source = study_commands.read_source(args)
    study = sweep_of(source, vary)
    return study_commands.conduct(study, source, args, lambda: _show(study))


def _show(study: Study) -> None:
    from seitphr_tui.report.terminal.study_charts import sweep_charts

    out = output.console()
    for listing in _layouts(study):
        if out.measure(listing, options=out.options.update_width(10_000)).maximum <= out.width:
            break
    out.print("", listing, "", sep="\n")
    if (more := len(study.entries) - _MOST_ROWS) > 0:
        out.print(f"{more:,} more rows are in --json, and with --out in runs.csv.\n")
    study_commands.print_charts(sweep_charts(study))


def _layouts(study: Study) -> Iterator[Table]:
    """Ever narrower tables: with fewer figures, and at last with one column for all the keys."""
    columns = study_words.run_columns(study)
    for heading in _FIRST_TO_GO:
        if heading in columns:
            yield _table(study, columns, column_per_key=True)
            del columns[heading]
    yield _table(study, columns, column_per_key=True)
    yield _table(study, columns, column_per_key=False)


def _table(
    study: Study, columns: Mapping[str, Callable[[StudyRun], str]], column_per_key: bool
) -> Table:
    keys = study.design.keys
    rows: list[list[str | Text]] = []
    for entry in study.ordered[:_MOST_ROWS]:
        *figures, caps = (text(entry) for text in columns.values())
        cells = study_words.setting_cells(study, entry)
        if not column_per_key:
            cells = ("\n".join(map(" = ".join, zip(keys, cells, strict=True))),)
        rows.append([*cells, *figures, Text(caps, "green" if caps == "held" else "bold red")])
    names = [key.replace(".", ".\n") for key in keys] if column_per_key else ["Set"]
    headings = [textwrap.fill(heading, _HEADING_WIDTH) for heading in columns]
    listing = output.table([*names, *headings], rows, left_columns=len(names))
    listing.leading = 0 if column_per_key or len(keys) == 1 else 1
    for column in listing.columns[len(names) :]:
        column.no_wrap = True
    return listing
