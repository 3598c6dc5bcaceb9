"""List the built-in scenarios, or print one as a file to edit."""

import sys
from pathlib import Path

from seitphr_tui.cli import output
from seitphr_tui.cli.parsing import Arguments, Parser
from seitphr_tui.cli.status import DONE
from seitphr_tui.files import decode
from seitphr_tui.report.wording.words import count, rough_count
from seitphr_tui.scenario.loading import load_scenario, preset_names, preset_path

EXAMPLES = """\
examples:
  seitphr-tui presets
  seitphr-tui presets germany > mine.toml
"""


def configure(parser: Parser) -> None:
    parser.usage = "%(prog)s [NAME]"
    parser.add_argument("name", metavar="NAME", nargs="?", help="the preset to print")


def print_file(path: Path) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")  # as a TOML file is, on any system
    sys.stdout.write(decode(path.read_bytes(), path))


def run(args: Arguments) -> int:
    if args.name is not None:
        print_file(preset_path(args.name))
        return DONE
    headings = ("Preset", "Scenario", "People", "Groups", "ICU beds", "Tests a week")
    table = output.table(headings, [], left_columns=2)
    table.columns[0].style = "bold cyan"
    for column in table.columns:
        column.no_wrap = column is not table.columns[1]
    for name in preset_names():
        scenario = load_scenario(name)
        table.add_row(
            name,
            scenario.name,
            rough_count(scenario.population.size),
            str(len(scenario.population.groups)),
            count(scenario.capacity.icu_beds),
            count(scenario.capacity.test_budget),
        )
    output.console().print(table)
    return DONE
