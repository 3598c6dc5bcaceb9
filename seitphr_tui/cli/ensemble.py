"""Run the closed loop in many worlds drawn at random, and say how often the caps hold.

A [world] key is hidden from the controller; it is told of any other key's
draw. Each run is seeded by --seed and its own number, so a longer ensemble
starts with a shorter one's runs. With --out, the same command goes on from
the finished runs.
"""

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
from seitphr_tui.studies.ranges import ensemble_of
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study

EXAMPLES = """\
examples:
  seitphr-tui ensemble --runs 20 --seed 1 --spread world.transmission=0.9:1.1
  seitphr-tui ensemble --spread world.transmission=0.9:1.1 world.severity=0.8:1.2
  seitphr-tui ensemble --set control.feedback=reports --set world.report_noise=0.05 --out worlds
"""


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--runs", metavar="N", default="50", help=f"how many (default 50, at most {MAX_RUNS:,})"
    )
    parser.add_argument("--seed", metavar="S", default="0", help="which draws (default 0)")
    parser.add_argument(
        "--spread",
        metavar="KEY=LOW:HIGH",
        action="extend",
        nargs="+",
        default=[],
        help="a scenario key to draw evenly from a range; may be repeated",
    )
    add_scenario_options(parser)
    study_commands.add_worker_options(parser)
    add_output_options(parser, "DIR", "the folder for the tables, to go on from and to report")


def run(args: Arguments) -> int:
    runs, seed = map(study_commands.as_number, (args.runs, args.seed))
    example = "world.transmission=0.9:1.1"
    spread = [split_assignment("--spread", typed, example) for typed in args.spread]
    source = study_commands.read_source(args)
    study = ensemble_of(source, spread, runs, seed)
    return study_commands.conduct(study, source, args, lambda: _show(study))


def _show(study: Study) -> None:
    from seitphr_tui.report.terminal.study_charts import ensemble_charts

    out = output.console()
    for key, values in study_words.varied_rows(study):
        out.print(f"  {key}: {values}", style="dim")
    out.print()
    if (statistics := Statistics.of(study)) is None:
        return
    study_commands.print_charts(ensemble_charts(statistics))
    rows = study_words.quantile_rows(study, statistics)
    out.print(output.table(["", *study_words.QUANTILE_HEADINGS], rows), "", sep="\n")
    sentences = study_words.verdict_sentences(study, statistics)
    output.print_verdict(sentences, statistics.held == statistics.runs)
