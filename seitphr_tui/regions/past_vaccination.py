"""The vaccination behind an ICU series, as a fit takes it into account.

A fitted state has one row for each group, and `vaccine.coverage` divides it only afterwards. So the
fit blends the vaccinated and the unvaccinated of a group into people of mean susceptibility, whose
infections have the mean severity.
"""

from dataclasses import replace
from datetime import date

import numpy as np

from seitphr_tui.model.loads import Loads
from seitphr_tui.model.parameters import Model
from seitphr_tui.regions.icu_series import IcuSeries
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.reproduction import PARAMETERS
from seitphr_tui.scenario.schema import Scenario

# When most people got their first course against COVID-19, and the years that followed.
_CAMPAIGN = date(2021, 1, 1), date(2021, 10, 1)
_AFTERMATH = date(2022, 1, 1), date(2023, 12, 31)
_STEPS = 10  # in which coverage rises during the campaign


def with_likely_coverage(scenario: Scenario, series: IcuSeries) -> Scenario:
    """A vaccine that is still to come, with no date, has long come by 2022."""
    vaccine = scenario.vaccine
    undecided = vaccine and vaccine.coverage is None and scenario.start_date is None
    late = series.dates[0] <= _AFTERMATH[1] and series.dates[-1] >= _AFTERMATH[0]
    if vaccine and undecided and late:
        return changed(scenario, {"vaccine.coverage": vaccine.uptake})
    return scenario


def share_reached(day: date, last_day: date) -> float:
    """How much of the coverage on a series' last day had been reached on an earlier day."""
    start, end = _CAMPAIGN[0], min(_CAMPAIGN[1], last_day)
    if last_day <= start:
        return 1.0
    return round(_STEPS * min(max((day - start) / (end - start), 0), 1)) / _STEPS


def blended(model: Model, reached: float = 1.0) -> Model:
    """The model with one stratum, when that share of the vaccine's coverage has been reached.

    It has no imports, since with them no contact level could fit a series that falls to zero.
    """
    parameters = model.parameters[: model.groups].copy()
    if model.vaccine and model.vaccine.coverage:
        coverage, vaccinated = (
            reached * np.array(model.vaccine.coverage),
            model.parameters[model.groups :],
        )
        at_risk = coverage * vaccinated[:, PARAMETERS["susceptibility"]]
        susceptibility = 1 - coverage + at_risk
        parameters += (at_risk / susceptibility)[:, None] * (vaccinated - parameters)
        parameters[:, PARAMETERS["susceptibility"]] = susceptibility
    parameters[:, PARAMETERS["imports"]] = 0
    loads = Loads.of(parameters, model.groups, False, None)
    return replace(
        model, vaccine=None, parameters=parameters, fatality=None, years_per_case=None, loads=loads
    )
