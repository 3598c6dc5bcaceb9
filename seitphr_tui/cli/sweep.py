"""Run the closed loop for every combination of some scenario keys' values.

With --out, each run is kept as it finishes, and the same command goes on
from them. A run that fails is recorded and does not end the rest.
"""

from typing import TYPE_CHECKING

from rich.text import Text

from seitphr_tui.cli import output, studying
from seitphr_tui.cli.parsing import (
    Arguments,
    Parser,
    add_output_options,
    add_scenario_options,
    split_assignment,
)
from seitphr_tui.cli.tabulating import table
from seitphr_tui.studies.design import MAX_RUNS

if TYPE_CHECKING:
    from seitphr_tui.studies.results import Study

EXAMPLES = """\
examples:
  seitphr-tui sweep --vary capacity.icu_beds=5000,10000,20000
  seitphr-tui sweep --vary control.horizon=3,12 --vary control.lookahead=0,52 --out sight
  seitphr-tui sweep --vary 'disease.pi_s=[0.0053,0.0031,0.0302],[0.003,0.002,0.025]'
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
    studying.add_worker_options(parser)
    add_output_options(parser, "DIR", "the folder for runs.csv, and to go on from")


def run(args: Arguments) -> int:
    from seitphr_tui.studies.ranges import sweep_of

    vary = [split_assignment("--vary", typed, "control.horizon=3,6,12") for typed in args.vary]
    source = studying.read_source(args)
    study = sweep_of(source, vary)
    return studying.conduct(study, source, args, lambda: _show(study))


def _show(study: "Study") -> None:
    from seitphr_tui.report import study_words
    from seitphr_tui.report.study_charts import sweep_charts

    rows: list[list[str | Text]] = []
    for entry in study.ordered[:_MOST_ROWS]:
        *figures, caps = study_words.run_cells(entry)
        settings = study_words.setting_cells(study, entry)
        rows.append([*settings, *figures, Text(caps, "green" if caps == "held" else "bold red")])
    keys = [key.replace(".", ".\n") for key in study.design.keys]
    headings = ["\n".join(heading.rsplit(" ", 1)) for heading in study_words.RUN_HEADINGS]
    out = output.console()
    out.print("", table([*keys, *headings], rows, left_columns=len(keys)), "", sep="\n")
    if (more := len(study.entries) - _MOST_ROWS) > 0:
        out.print(f"{more:,} more rows are in --json, and with --out in runs.csv.\n")
    studying.print_charts(sweep_charts(study))
