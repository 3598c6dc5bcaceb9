"""A fit as a scenario that starts on its last day, and what to tell its reader."""

import re
from dataclasses import replace
from datetime import date

from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Model
from seitphr_tui.regions.fitting import Fit, fit_series
from seitphr_tui.regions.icu_series import MAX_GAP_DAYS, IcuSeries
from seitphr_tui.regions.past_vaccination import with_likely_coverage
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.caveats import series_caveats
from seitphr_tui.scenario.keys import EVENT_KINDS, STATE_KEYS
from seitphr_tui.scenario.limits import MAX_NAME_LENGTH, MAX_OBSERVATIONS
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.structure import DAYS_PER_WEEK

GOOD_ERROR = 0.05
LIMITS = (
    "ICU data alone cannot tell how many were infected: the immune share follows from the assumed "
    "severity, and doubles if that is halved. Nor can they tell the ages of the infected, testing "
    "from distancing, a change in the last two weeks, or any wave before the series."
)
UNNAMED = "No scenario was named"
_WARNING = "Warning: "  # how the reader marks a note that bears on the result
_MOST_INFECTED_A_YEAR = 0.4  # beyond this, the series is more likely another population's
_IMPOSSIBLE_CONTACTS = 1.2


def fit_scenario(
    scenario: Scenario, series: IcuSeries, until: date | None, named: bool = True
) -> tuple[Scenario, Fit]:
    """The fit, and the scenario that starts from it. `named`: the user chose the scenario."""
    series = _with_earlier_observations(scenario, series)
    given, scenario = scenario, with_likely_coverage(scenario, series)
    try:
        fit = fit_series(Model.of(scenario), series)
        warnings = _of_population(scenario, fit, named)
    except InputError as error:
        raise InputError(f"{series.source}: {error}") from None
    today = _starting_from(scenario, fit)
    warnings += [*_of_coverage(given, today), *_of_fit(today, fit, until)]
    return changed(today, {"observed.warnings": warnings}), fit


def _with_earlier_observations(scenario: Scenario, series: IcuSeries) -> IcuSeries:
    """A fitted scenario remembers its series, so a newer file need not reach back as far."""
    seen = scenario.observed
    earlier = [
        (day, beds)
        for day, beds in zip(seen.dates, seen.icu, strict=True)
        if day < series.dates[0] and (series.dates[-1] - day).days < MAX_OBSERVATIONS
    ]
    if not earlier or (series.dates[0] - earlier[-1][0]).days > MAX_GAP_DAYS:
        return series
    dates, icu = zip(*earlier, strict=True)
    note = f"Put {len(dates):,} earlier values before them, from the scenario's own [observed]."
    return replace(
        series, dates=dates + series.dates, icu=icu + series.icu, notes=(*series.notes, note)
    )


def _starting_from(scenario: Scenario, fit: Fit) -> Scenario:
    people = scenario.population.size * fit.state.T
    state = [[float(f"{count:.10g}") for count in compartment] for compartment in people]
    name = re.sub(r", from \d{4}-\d\d-\d\d$", "", scenario.name)
    suffix = f", from {fit.date}"
    passed = round((fit.date - (scenario.start_date or fit.date)).days / DAYS_PER_WEEK)
    values = {
        "name": name[: MAX_NAME_LENGTH - len(suffix)] + suffix,
        "start_date": fit.date,
        **dict(zip(STATE_KEYS, state, strict=True)),
        "observed.dates": fit.series.dates,
        "observed.icu": fit.series.icu,
        "observed.contact_level": round(fit.contact_level, 4),
        "events": _events_from(scenario, passed),
    }
    if vaccine := scenario.vaccine:
        begun = any(vaccine.coverage or ()) and scenario.start_date is None
        values["vaccine.start_week"] = 1 if begun else max(vaccine.start_week - passed, 1)
    return changed(scenario, values)


def _events_from(scenario: Scenario, passed: int) -> list[dict[str, object]]:
    """Dated events keep their dates, to the nearest week. Those now past hold from week 1."""
    moved: dict[tuple[int, str], dict[str, object]] = {}
    for event in sorted(scenario.events, key=lambda event: event.week):
        week, known = max(event.week - passed, 1), event.announced or event.week <= passed
        for kind in EVENT_KINDS:
            if (value := getattr(event, kind)) is not None:
                moved[week, kind] = {"week": week, kind: value, "announced": known}
    return list(moved.values())


def _of_population(scenario: Scenario, fit: Fit, named: bool) -> list[str]:
    """Doubts that the series is this population's. If it cannot be, it is refused."""
    size = f"{scenario.population.size:,.0f} people"
    found = [text for text in scenario.observed.warnings if text.startswith(UNNAMED)]
    if not named:
        found = [
            f"{UNNAMED}, so this is fitted as {scenario.name}, with {size} and "
            f"{scenario.capacity.icu_beds:,.0f} ICU beds. For any other place the plan is wrong: "
            "fit again with --country, --preset or --scenario."
        ]
    years = max((fit.date - fit.series.dates[0]).days / 365, 1)
    if fit.immune_share > _MOST_INFECTED_A_YEAR * years:
        cause = f"it implies that {fit.immune_share:.0%} of {size} were infected"
        if fit.contact_level > _IMPOSSIBLE_CONTACTS:
            raise InputError(
                f"The series has too many patients for {scenario.name}: {cause}, and that "
                f"contacts are {fit.contact_level:.1f} times normal. Name the right "
                "population with --country, --preset or --scenario, check --column, or raise "
                "disease.pi_s."
            )
        found.append(f"The series is very large: {cause}. Check that it is this population's.")
    return found


def _of_coverage(given: Scenario, today: Scenario) -> list[str]:
    """What the fit took for granted of a vaccine whose coverage it was not told."""
    if given.vaccine is None or today.vaccine is None or given.vaccine.coverage is not None:
        return []
    if coverage := today.vaccine.coverage:
        groups = zip(coverage, today.population.groups, strict=True)
        shares = ", ".join(f"{share:.0%} of {name}" for share, name in groups)
        return [
            f"The series reaches into 2022 or later, so the fit assumes that everyone who accepts "
            f"the vaccine is protected by it: {shares}. For other shares, or none, fit again with "
            "--set vaccine.coverage=N."
        ]
    first = today.date_of(DAYS_PER_WEEK * (today.vaccine.start_week - 1))
    return [
        f"Nobody is taken to be vaccinated yet, and doses start on {first}. If that is wrong, fit "
        "again with --set vaccine.coverage=N or --set vaccine.start_week=N."
    ]


def _of_fit(today: Scenario, fit: Fit, until: date | None) -> list[str]:
    """What weakens this fit in particular."""
    series = fit.series
    found = [note.removeprefix(_WARNING) for note in series.notes if note.startswith(_WARNING)]
    found += series_caveats(today)
    if until is not None and until != fit.date:
        found.append(f"The last value up to {until} is that of {fit.date}.")
    if fit.error() > GOOD_ERROR:
        found.append(
            f"The fit is off by more than {GOOD_ERROR:.0%}: the counts are small or erratic, or "
            "their reporting changed. Treat the state as rough."
        )
    return found
