"""Recompute the paper's experiments, draw each, and check the paper's statements.

The paper is Grundel et al., "How much testing and social distancing is
required to control COVID-19?" (arXiv 2011.01282), sections 3 and 4. A
statement that does not come out is a finding, so the exit status is 0.
"""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.text import Text

from seitphr_tui import files
from seitphr_tui.cli import output, study_commands
from seitphr_tui.cli.parsing import Arguments, Parser, add_output_options
from seitphr_tui.cli.status import DONE, INTERRUPTED
from seitphr_tui.cli.streams import as_printed
from seitphr_tui.scenario.loading import load_scenario

if TYPE_CHECKING:
    from seitphr_tui.paper.experiments import Finding

EXAMPLES = """\
examples:
  seitphr-tui reproduce
  seitphr-tui reproduce --out paper --json
"""
_DEFAULT_FOLDER = Path("reproduction")
_STATEMENTS_FILE = "statements.csv"
_VERDICTS = {True: ("yes", "green"), False: ("NO", "bold red"), None: ("failed", "bold red")}


def configure(parser: Parser) -> None:
    study_commands.add_worker_options(parser)
    add_output_options(parser, "DIR", f"the folder for the figures (default {_DEFAULT_FOLDER})")


def run(args: Arguments) -> int:
    from seitphr_tui.paper import experiments

    folder, workers = args.out or _DEFAULT_FOLDER, study_commands.workers_from(args)
    planned = experiments.experiments(load_scenario("germany"), experiments.SCALE)
    paths = {one.name: folder / f"{one.name}.png" for one in planned}
    files.claim_folder(folder, [_STATEMENTS_FILE, *(p.name for p in paths.values())], args.force)

    cases, outcomes = experiments.distinct_cases(planned), {}
    with (
        suppress(KeyboardInterrupt),
        output.progress_bar(study_commands.STARTING, len(cases)) as bar,
        closing(experiments.run_cases(cases, **workers)) as finished,
    ):
        for case, outcome in finished:
            outcomes[case] = outcome
            bar.advance("Runs")
    found = experiments.findings(planned, outcomes)
    if found:
        _save(found, paths, folder)
    if args.json:
        figures = [paths[one.experiment.name] for one in found if one.runs]
        output.print_json({"statements": _records(found), "figures": figures})
    elif found:
        _show(found, folder)
    if len(outcomes) == len(cases):
        return DONE
    output.note(f"Interrupted after {len(found)} of the {len(planned)} experiments.")
    return INTERRUPTED


def _records(found: Sequence["Finding"]) -> list[dict[str, Any]]:
    return [
        {"section": one.experiment.section, "experiment": one.experiment.name, **asdict(statement)}
        for one in found
        for statement in one.statements
    ]


def _save(found: Sequence["Finding"], paths: dict[str, Path], folder: Path) -> None:
    from seitphr_tui.paper.figures import paper_figure

    records = _records(found)
    rows = ([str(v).lower() if isinstance(v, bool) else v for v in r.values()] for r in records)
    files.write_together(
        {
            folder / _STATEMENTS_FILE: files.csv_text(list(records[0]), rows),
            **{paths[one.experiment.name]: paper_figure(one) for one in found if one.runs},
        }
    )


def _show(found: Sequence["Finding"], folder: Path) -> None:
    listing = output.table(["§", "The paper says", "We find", "Agrees"], [], left_columns=3)
    listing.collapse_padding = False
    for one in found:
        listing.add_row(one.experiment.section, Text(one.experiment.title, "bold"))
        for statement in one.statements:
            verdict = Text(*_VERDICTS[statement.agrees])
            listing.add_row(
                "", *(Text(as_printed(t)) for t in (statement.paper, statement.ours)), verdict
            )
        listing.add_section()
    verdicts = [statement.agrees for one in found for statement in one.statements]
    out = output.console()
    out.print(listing, "", sep="\n")
    out.print(f"{verdicts.count(True)} of {len(verdicts)} statements come out.", style="bold")
    out.print(
        f"{folder} holds the figures, and {_STATEMENTS_FILE} with each verdict's criterion.",
        soft_wrap=True,
    )
