"""Set deaths against the cost of measures, without choosing the value of a life.

It plans once for each health weight: the days of total lockdown that are
worth one day of everyone's life. Each plan is an open loop, which sees the
whole run and so the vaccine too. With --out, each plan is kept as it finishes,
and the same command goes on from them.
"""

import textwrap

from seitphr_tui.cli import output, study_commands
from seitphr_tui.cli.parsing import Arguments, Parser, add_output_options, add_scenario_options
from seitphr_tui.report.wording import frontier_words
from seitphr_tui.studies.study import Study
from seitphr_tui.studies.weights import USUAL_WEIGHTS, frontier_of

EXAMPLES = """\
examples:
  seitphr-tui frontier --preset germany --out frontier
  seitphr-tui frontier --scenario vaccine.toml --strategy tiers --weights 0,1,3,10
  seitphr-tui frontier --closed-loop --lookahead 104 --json
"""
_HEADING_WIDTH = 7


def configure(parser: Parser) -> None:
    usual = ",".join(f"{weight:g}" for weight in USUAL_WEIGHTS)
    parser.add_argument(
        "--weights",
        metavar="A,B,C",
        help=f"exactly these health weights (default: {usual}, and more where the curve has a gap)",
    )
    parser.add_argument(
        "--closed-loop", action="store_true", help="run the weekly MPC for each weight"
    )
    add_scenario_options(parser)
    study_commands.add_worker_options(parser)
    add_output_options(parser, "DIR", "the folder for runs.csv, to go on from and to report")


def run(args: Arguments) -> int:
    source = study_commands.read_source(args)
    study = frontier_of(source, args.weights, args.closed_loop)
    if (args.horizon or args.lookahead) and not args.closed_loop:
        output.note("--horizon and --lookahead do nothing here without --closed-loop.")
    return study_commands.conduct(study, source, args, lambda: _show(study))


def _show(study: Study) -> None:
    from seitphr_tui.report.terminal.study_charts import frontier_charts

    out = output.console()
    headings, rows = frontier_words.table(study)
    narrow = [textwrap.fill(text, _HEADING_WIDTH, break_long_words=False) for text in headings[:-1]]
    listing = output.table(narrow, [], left_columns=0)
    for column in listing.columns:
        column.no_wrap = True
    listing.add_column(headings[-1], overflow="fold")
    for row in rows:
        listing.add_row(*map(output.cell, row))
    out.print("", listing, "", sep="\n")
    study_commands.print_charts(frontier_charts(study))
    for sentence in frontier_words.findings(study):
        out.print(sentence)
    out.print()
    for sentence in frontier_words.explanations(study):
        out.print(sentence, style="dim")
