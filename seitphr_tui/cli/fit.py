"""Estimate today's state from a daily or weekly series of ICU occupancy.

It writes a scenario that starts on the series' last day, so that the next
command plans from there. β stays the baseline with no measures.
"""

from typing import TYPE_CHECKING, Any

from seitphr_tui import files
from seitphr_tui.cli import output, table_options
from seitphr_tui.cli.parsing import (
    SCENARIO_SOURCES,
    Arguments,
    Parser,
    add_output_options,
    add_scenario_options,
    names_scenario,
    scenario_from,
    typed_path,
)
from seitphr_tui.cli.status import DONE
from seitphr_tui.model.parameters import Model
from seitphr_tui.regions.icu_series import read_series
from seitphr_tui.regions.past_vaccination import blended
from seitphr_tui.report.wording.words import count, rough_count
from seitphr_tui.scenario.caveats import caveats
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.scenario.writing import scenario_text
from seitphr_tui.structure import tagged
from seitphr_tui.tables.dates import single_date

if TYPE_CHECKING:
    from seitphr_tui.regions.fitting import Fit

EXAMPLES = """\
examples:
  seitphr-tui fit --preset germany --icu register.csv --until 2020-10-20 --out today.toml
  seitphr-tui fit --scenario region.toml --icu icu.csv --column patients \\
      --where country=France --out today.toml
  seitphr-tui fit --country italy --icu icu.csv --set vaccine.coverage=0.5 --out today.toml
  seitphr-tui --scenario today.toml
"""

_RECORDED = (
    *SCENARIO_SOURCES,
    *("set", "strategy", "horizon", "lookahead", "weeks", "integrator"),
    *("icu", "column", "where", "until", "decimal", "dates", "out"),
)


def configure(parser: Parser) -> None:
    parser.usage = "%(prog)s --icu FILE --out FILE.toml [options]"
    add = parser.add_argument_group("the series").add_argument
    add("--icu", metavar="FILE", type=typed_path, required=True, help="patients in ICU, by date")
    add(
        "--column",
        metavar="NAME",
        action="append",
        default=[],
        help="the column of patients, if its name does not show it; repeat it to add several up",
    )
    add("--until", metavar="DATE", help="use nothing later than this day, as in 2020-10-20")
    table_options.add_table_options(parser)
    add_scenario_options(parser)
    add_output_options(parser, "FILE.toml", "the scenario file to write", required=True)


def run(args: Arguments) -> int:
    scenario, named = scenario_from(args), names_scenario(args)
    until = None if args.until is None else single_date("--until", args.until, args.dates)
    table_options.claim_scenario_file(args, args.icu)
    series = read_series(args.icu, table_options.reading_from(args), args.column, until)

    with output.progress_bar("Fitting", None):
        from seitphr_tui.regions.fitted_scenario import LIMITS, UNNAMED, fit_scenario

        today, fit = fit_scenario(scenario, series, until, named)
    figures = _figures(today, fit)
    remarks = {
        "initial": f"People on {fit.date}, by group, as fitted. {LIMITS}",
        "observed.warnings": "Shown with every plan and report made from this file.",
        "observed": "The series behind that state.",
        "observed.contact_level": "Contacts in its last week, as a factor on beta. It is a record: "
        "the plan chooses its own.",
    }
    command = table_options.command_lines("fit", args, _RECORDED)
    text = scenario_text(today, command, remarks)
    files.write_atomically(args.out, text)

    warnings = [f"Warning: {text}" for text in caveats(today)]
    first = [text for text in warnings if UNNAMED in text]
    warnings = [text for text in warnings if text not in first]
    understood = [note for note in fit.series.notes if not note.startswith("Warning: ")]
    if args.json:
        for note in (notes := [*first, *understood, *warnings]):
            output.note(note)
        output.print_json({**figures, "notes": notes, "out": args.out})
        return DONE
    for text in first:
        output.console().print(text, style="bold yellow", end="\n\n")
    table_options.print_understood(args.icu, understood)
    table_options.print_figures(f"{scenario.name} · on {fit.date}", _rows(today, figures))
    for text in warnings:
        output.console().print(text, style="yellow")
    output.console().print(LIMITS)
    table_options.print_written(args.out)
    return DONE


def _figures(scenario: Scenario, fit: "Fit") -> dict[str, Any]:
    model = blended(Model.of(scenario))
    lifted = float(model.r_ngm(fit.state, model.beta, 0 * model.shares))
    return {
        "date": fit.date,
        "icu_observed": fit.series.icu[-1],
        "icu_fitted": float(fit.icu[-1]),
        "fit_error": fit.error(),
        "fit_error_whole_series": fit.error(None),
        "contact_level": fit.contact_level,
        "contact_level_range": fit.contact_range,
        "r_ngm": fit.contact_level * lifted,
        "r_ngm_lifted": lifted,
        "infected": float(model.size * fit.state[:, tagged("infected")].sum()),
        "immune_share": fit.immune_share,
        "observations": len(fit.series.dates),
    }


def _rows(scenario: Scenario, figures: dict[str, Any]) -> list[tuple[str, str]]:
    low, high = figures["contact_level_range"]
    immune = rough_count(figures["immune_share"] * scenario.population.size)
    rows = [
        (
            "ICU",
            f"{count(figures['icu_observed'])} observed, {count(figures['icu_fitted'])} fitted",
        ),
        (
            "Mean error",
            f"{figures['fit_error']:.1%} over the last ten weeks, "
            f"{figures['fit_error_whole_series']:.1%} over all",
        ),
        ("Contact level", f"{figures['contact_level']:.2f} of normal ({low:.2f} to {high:.2f})"),
        ("R_NGM", f"{figures['r_ngm']:.2f}, or {figures['r_ngm_lifted']:.2f} with no measures"),
        ("Exposed or infectious", rough_count(figures["infected"])),
        ("Already immune", f"{figures['immune_share']:.1%} ({immune})"),
    ]
    if scenario.vaccine and (coverage := scenario.vaccine.coverage):
        groups = zip(coverage, scenario.population.shares, strict=True)
        rows.append(("Vaccinated", f"{sum(done * share for done, share in groups):.0%}"))
    return rows
