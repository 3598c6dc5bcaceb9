"""Run the closed loop for every combination of some scenario keys' values.

With --out, each run is kept as it finishes, and the same command goes on
from them. A run that fails is recorded and does not end the rest.
"""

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
from seitphr_tui.studies.study import Study

EXAMPLES = """\
examples:
  seitphr-tui sweep --vary capacity.icu_beds=5000,10000,20000
  seitphr-tui sweep --vary control.horizon=3,12 --vary control.lookahead=0,52 --out sight
  seitphr-tui sweep --vary "disease.pi_s=[0.0053,0.0031,0.0302],[0.003,0.002,0.025]"
"""
_MOST_ROWS = 100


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
    listing = _table(study, column_per_key=True)
    if out.measure(listing, options=out.options.update_width(10_000)).maximum > out.width:
        listing = _table(study, column_per_key=False)
    out.print("", listing, "", sep="\n")
    if (more := len(study.entries) - _MOST_ROWS) > 0:
        out.print(f"{more:,} more rows are in --json, and with --out in runs.csv.\n")
    study_commands.print_charts(sweep_charts(study))


def _table(study: Study, column_per_key: bool) -> Table:
    """Where the window is too narrow for a column per key, the keys share one."""
    keys = study.design.keys
    rows: list[list[str | Text]] = []
    for entry in study.ordered[:_MOST_ROWS]:
        *figures, caps = study_words.run_cells(entry)
        cells = study_words.setting_cells(study, entry)
        if not column_per_key:
            cells = ("\n".join(map(" = ".join, zip(keys, cells, strict=True))),)
        rows.append([*cells, *figures, Text(caps, "green" if caps == "held" else "bold red")])
    names = [key.replace(".", ".\n") for key in keys] if column_per_key else ["Set"]
    headings = [heading.replace(" ", "\n") for heading in study_words.RUN_HEADINGS]
    listing = output.table([*names, *headings], rows, left_columns=len(names))
    listing.leading = 0 if column_per_key or len(keys) == 1 else 1
    for column in listing.columns[len(names) :]:
        column.no_wrap = True
    return listing
