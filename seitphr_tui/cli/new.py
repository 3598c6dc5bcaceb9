"""Build a scenario from a contact matrix and a population table.

The tables may be text or Excel, with or without labels, wide or long. It prints
what it understood, and writes every value to a commented file.
"""

from typing import Any

from seitphr_tui import files
from seitphr_tui.cli import output, table_options
from seitphr_tui.cli.parsing import Arguments, Parser, add_output_options, typed_path
from seitphr_tui.cli.status import DONE
from seitphr_tui.cli.table_options import checked
from seitphr_tui.regions.region import RegionSettings, build_region, reciprocity_gap
from seitphr_tui.regions.survey import Survey, cut_bands, population_size, read_survey
from seitphr_tui.report.wording.words import count
from seitphr_tui.scenario.keys import KEYS
from seitphr_tui.scenario.reproduction import basic_reproduction_number
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.scenario.writing import scenario_text
from seitphr_tui.tables import ages

EXAMPLES = """\
examples:
  seitphr-tui new --contacts contacts.csv --population people.csv \\
      --icu-beds 3000 --tests-per-week 500000 --out region.toml
  seitphr-tui new --contacts MUestimates_all_locations_1.xlsx --bands 0,5,...,75 \\
      --population people.csv --region Italy --groups 0,20,40,65 \\
      --icu-beds 3160 --tests-per-week 632919 --out italy.toml
"""

_RECORDED = (
    *("contacts", "population", "region", "where", "column", "decimal", "bands", "transpose"),
    *("size", "groups", "r0", "icu-beds", "tests-per-week", "name", "out"),
)
_FAR_BETTER = 0.6  # a matrix that is this much nearer to reciprocal when turned is suspect
_PAPER = "Grundel et al. (arXiv 2011.01282)"


def configure(parser: Parser) -> None:
    parser.usage = (
        "%(prog)s --contacts FILE --population FILE --icu-beds N\n"
        "       --tests-per-week N --out FILE.toml [options]"
    )
    add = parser.add_argument_group("the two tables").add_argument
    add("--contacts", metavar="FILE", type=typed_path, required=True, help="contacts a day, by age")
    add("--population", metavar="FILE", type=typed_path, required=True, help="people by age")
    add(
        "--region",
        metavar="NAME",
        action="append",
        default=[],
        help="the sheet or the rows to read; repeat it if the files name it differently",
    )
    add("--bands", metavar="AGES", help="first ages of unlabelled bands, as in 0,5,...,75")
    add("--transpose", action="store_true", help="the matrix has participants as columns")
    add(
        "--column",
        metavar="NAME",
        action="append",
        default=[],
        help="the population's column of people; repeat it to add several up",
    )
    add("--size", metavar="N", help="people in all, for a table in thousands or shares")
    add = parser.add_argument_group("the scenario").add_argument
    add("--icu-beds", metavar="N", required=True, help="beds free for the epidemic")
    add("--tests-per-week", metavar="N", required=True, help="test capacity; 0 for no mass testing")
    add("--groups", metavar="AGES", default="0,15,60", help="their first ages (default 0,15,60)")
    add("--r0", metavar="X", default="2.5", help="R₀ with no measures (default 2.5)")
    add("--name", metavar="TEXT", help="its name (default: the region, or the file's)")
    table_options.add_table_options(parser, dates=False)
    add_output_options(parser, "FILE.toml", "the scenario file to write", required=True)


def run(args: Arguments) -> int:
    beds = checked("--icu-beds", args.icu_beds, KEYS["capacity.icu_beds"])
    tests = checked("--tests-per-week", args.tests_per_week, KEYS["capacity.tests_per_week"])
    r0 = checked("--r0", args.r0, KEYS["transmission.r0"])
    size = None if args.size is None else checked("--size", args.size, KEYS["population.size"])
    reading = table_options.reading_from(args)
    region = "".join(reading.of("population", "contacts").regions[-1:])
    name = checked("--name", args.name or region or args.out.stem, KEYS["name"])
    groups = ages.parse_starts("--groups", args.groups)
    table_options.claim_scenario_file(args, args.contacts, args.population)

    survey = read_survey(
        args.contacts, args.population, reading, args.bands, args.column, args.transpose
    )
    size = population_size(survey, size, beds, tests)
    scenario = build_region(survey, RegionSettings(name, groups, size, r0, beds, tests))
    contact_notes = _contact_notes(survey)
    population_notes = _population_notes(survey, groups, size)
    files.write_atomically(args.out, _file_text(args, scenario, contact_notes, population_notes))

    if args.json:
        for note in (notes := [*contact_notes, *population_notes]):
            output.note(note)
        output.print_json({**_figures(survey, scenario), "notes": notes, "out": args.out})
        return DONE
    table_options.print_understood(args.contacts, contact_notes)
    table_options.print_understood(args.population, population_notes)
    table_options.print_figures(scenario.name, _rows(scenario))
    output.console().print("The disease and its severity are the paper's, from Germany in 2020.")
    table_options.print_written(args.out)
    return DONE


def _contact_notes(survey: Survey) -> list[str]:
    gap, turned = reciprocity_gap(survey), reciprocity_gap(survey, transposed=True)
    notes = [
        *survey.contact_notes,
        f"{ages.bands_text(survey.starts)}; the last takes everyone older.",
        f"Orientation: {survey.orientation} (--transpose swaps them).",
        f"{gap:.1%} from reciprocal; the two sides' counts of a contact are averaged.",
    ]
    if turned < _FAR_BETTER * gap:
        notes.append(
            f"Warning: turned round it would be only {turned:.1%} from reciprocal. Check the "
            "orientation, and that both tables are of one region."
        )
    return notes


def _population_notes(survey: Survey, groups: list[int], size: float) -> list[str]:
    notes = [
        *survey.population_notes,
        f"{size:,.0f} people in {ages.bands_text(survey.census_starts)}.",
    ]
    if cut := cut_bands(survey, [*survey.starts, *groups]):
        notes.append(f"Spread evenly over their years, as a boundary cuts them: {', '.join(cut)}.")
    return notes


def _r0(scenario: Scenario) -> float:
    beta, shares = scenario.transmission.beta, scenario.population.shares
    return basic_reproduction_number(scenario.disease, beta, shares)


def _rows(scenario: Scenario) -> list[tuple[str, str]]:
    people, tests = scenario.population, count(scenario.capacity.test_budget)
    groups = zip(people.groups, people.shares, strict=True)
    return [
        ("Population", f"{people.size:,.0f}"),
        ("Groups", ", ".join(f"{name} ({share:.1%})" for name, share in groups)),
        ("R₀", f"{_r0(scenario):.4g}"),
        ("ICU beds", count(scenario.capacity.icu_beds)),
        ("Tests a week", tests if scenario.control.mass_testing else "no mass testing"),
    ]


def _figures(survey: Survey, scenario: Scenario) -> dict[str, Any]:
    return {
        "name": scenario.name,
        "bands": survey.starts,
        "orientation": survey.orientation,
        "reciprocity_gap": reciprocity_gap(survey),
        "size": scenario.population.size,
        "groups": scenario.population.groups,
        "shares": scenario.population.shares,
        "beta": scenario.transmission.beta,
        "r0": _r0(scenario),
    }


def _file_text(
    args: Arguments, scenario: Scenario, contact_notes: list[str], population_notes: list[str]
) -> str:
    remarks = {
        "population": f"From {args.population.name}. {' '.join(population_notes)}",
        "transmission": f"From {args.contacts.name}, scaled to an R0 of {_r0(scenario):.4g}. "
        + " ".join(contact_notes),
        "disease": f"The German figures of {_PAPER}, not this region's. For other groups than "
        "0-14, 15-59 and 60+, the three courses are means weighted by population.",
        "initial": "People: the paper's start for Germany, scaled to this population.",
    }
    return scenario_text(scenario, table_options.command_lines("new", args, _RECORDED), remarks)
