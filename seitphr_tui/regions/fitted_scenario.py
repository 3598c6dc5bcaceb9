"""A fit as a scenario that starts on its last day, and what to tell its reader."""

import re
from datetime import date

from seitphr_tui.regions.fitting import Fit
from seitphr_tui.regions.icu_series import MAX_GAP_DAYS, IcuSeries
from seitphr_tui.scenario.building import changed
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
_LATE_START = 0.2  # of the highest value
_LONG_DAYS = 365


def with_earlier_observations(scenario: Scenario, series: IcuSeries) -> IcuSeries:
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
    return IcuSeries((*dates, *series.dates), (*icu, *series.icu), (*series.notes, note))


def fitted_scenario(scenario: Scenario, fit: Fit) -> Scenario:
    people = scenario.population.size * fit.state.T
    state = [[float(f"{count:.10g}") for count in compartment] for compartment in people]
    name = re.sub(r", from \d{4}-\d\d-\d\d$", "", scenario.name)
    suffix = f", from {fit.date}"
    values = {
        "name": name[: MAX_NAME_LENGTH - len(suffix)] + suffix,
        "start_date": fit.date,
        **dict(zip(STATE_KEYS, state, strict=True)),
        "observed.dates": fit.series.dates,
        "observed.icu": fit.series.icu,
        "observed.contact_level": round(fit.contact_level, 4),
        "events": _events_from(scenario, fit.date),
    }
    return changed(scenario, values)


def _events_from(scenario: Scenario, start: date) -> list[dict[str, object]]:
    """Dated events keep their dates, to the nearest week. Those now past hold from week 1."""
    passed = round((start - (scenario.start_date or start)).days / DAYS_PER_WEEK)
    moved: dict[tuple[int, str], dict[str, object]] = {}
    for event in sorted(scenario.events, key=lambda event: event.week):
        week, known = max(event.week - passed, 1), event.announced or event.week <= passed
        for kind in EVENT_KINDS:
            if (value := getattr(event, kind)) is not None:
                moved[week, kind] = {"week": week, kind: value, "announced": known}
    return list(moved.values())


def cautions(scenario: Scenario, fit: Fit) -> list[str]:
    """What weakens this fit in particular."""
    series, found = fit.series, []
    days = (fit.date - series.dates[0]).days
    if fit.error() > GOOD_ERROR:
        found.append(
            f"The fit is off by more than {GOOD_ERROR:.0%}: the counts are small or erratic, or "
            "their reporting changed. Treat the state as rough."
        )
    if fit.contact_level > 1:
        found.append(
            "The series grows faster than this β allows with no measures, so a plan will be too "
            "hopeful. Check that reporting was complete, or fit with --set transmission.r0=N."
        )
    if series.icu[0] > _LATE_START * max(series.icu):
        found.append(
            f"The series starts with the epidemic under way. Those who left intensive care before "
            f"{series.dates[0]} are not counted, so the immune share is too low."
        )
    if days > _LONG_DAYS:
        found.append(
            f"The series spans {days / 365.25:.1f} years, and the model has no vaccines, waning or "
            "variants. The immune share counts only the infections that the ICU load implies, and "
            "the contact level absorbs the rest, so a plan may be far too strict. --until ends "
            "the series sooner."
        )
    if series.icu[-1] > scenario.capacity.icu_beds:
        found.append("Occupancy is already above capacity.icu_beds, so no plan can hold that cap.")
    return found
