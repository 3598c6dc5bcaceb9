"""The simulated epidemic, and the only place where the truth is sifted for the controller."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np

from seitphr_tui.control.briefing import Briefing, PastWeek, ReportFeedback, StateFeedback
from seitphr_tui.control.forecast import Status
from seitphr_tui.control.outlook import Outlook
from seitphr_tui.control.problem.strategy import WEEK_WEIGHTS, Strategy
from seitphr_tui.model.parameters import Array, Model, initial_state
from seitphr_tui.model.simulation import ICU, TESTS
from seitphr_tui.runs.decision import Decision
from seitphr_tui.scenario.schema import DAYS_PER_WEEK, Event, Scenario
from seitphr_tui.scenario.timeline import by_week


@dataclass(frozen=True, eq=False)
class Measures:
    """One week's controls. `rationed` mass testing gives way to the symptomatic cases."""

    factors: Array
    theta: Array
    status: Status
    rationed: bool


class World:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.assumed_model = Model.of(scenario)
        self._assumed_start = initial_state(scenario, self.assumed_model)
        self._model = self.assumed_model.with_severity(scenario.world.severity)
        self._start = initial_state(scenario, self._model)
        self._costs = Strategy.of(self.assumed_model, scenario.control, floor=0.0)

    def briefing(self, week: int) -> Briefing:
        scenario = self.scenario
        known = (_as_known(event, week) for event in scenario.events)
        return Briefing(
            week,
            self.assumed_model,
            self._assumed_start,
            scenario.control,
            scenario.capacity,
            tuple(event for event in known if event is not None),
        )

    def past_week(self, decision: Decision) -> PastWeek:
        announced = float(self.briefing(decision.week).transmission(1)[0])
        return PastWeek(decision.factors, decision.theta, announced)

    def feedback(self, decisions: Sequence[Decision]) -> StateFeedback | ReportFeedback:
        """What can be seen after these weeks."""
        if self.scenario.control.feedback == "state":
            return StateFeedback([self._start, *(week.states[-1] for week in decisions)])
        reports = np.concatenate([np.empty((0, 2)), *(week.reports for week in decisions)])
        arrived = max(len(reports) - self.scenario.world.report_delay, 0)
        return ReportFeedback(reports[:arrived].copy())

    def step(self, decisions: Sequence[Decision], measures: Measures) -> Decision:
        """Live through the week after `decisions`."""
        scenario, model, week = self.scenario, self._model, len(decisions) + 1
        event_factor = by_week("transmission", 1.0, scenario.events, week, 1)
        truth = Outlook(
            model,
            decisions[-1].states[-1] if decisions else self._start,
            scenario.world.transmission * np.array(event_factor),
            self.briefing(week).caps(1),
        )
        icu_cap, test_cap = truth.caps[ICU].item(), truth.caps[TESTS].item()
        factors, theta = measures.factors[None], measures.theta[None]
        lived = truth.simulate(factors, theta)
        if measures.rationed and lived.tests.max() > test_cap:
            theta = truth.rationed(factors, theta)
            lived = truth.simulate(factors, theta)
        r_ngm, r_ngm_lifted = lived.r_ngm(truth.transmission).ravel().tolist()
        icu, tests = lived.icu[0], lived.tests[0]
        return Decision(
            week=week,
            status=measures.status,
            strategy=scenario.control.strategy,
            delta=float(model.mean_factor(factors[0])),
            factors=factors[0].copy(),
            theta=theta[0].copy(),
            cost=self._costs.week_cost(factors[0], theta[0], tests),
            states=lived.states,
            icu=icu,
            tests=tests,
            mass_tests=theta[0] * (WEEK_WEIGHTS @ model.undetected(lived.states)) / DAYS_PER_WEEK,
            icu_cap=icu_cap,
            test_cap=test_cap if math.isfinite(test_cap) else None,
            r_ngm=r_ngm,
            r_ngm_lifted=r_ngm_lifted,
            reports=self._reports(week, icu[1:], model.detected_cases(lived.states[1:])),
        )

    def _reports(self, week: int, icu: Array, cases: Array) -> Array:
        """Unbiased log-normal errors, seeded by week so that undo and resume meet them again."""
        world, exact = self.scenario.world, np.array([icu, cases]).T
        if world.report_noise == 0:
            return exact
        spread = math.sqrt(math.log1p(world.report_noise**2))
        random = np.random.default_rng([world.seed, week])
        return np.asarray(
            exact * np.exp(spread * random.standard_normal(exact.shape) - spread**2 / 2)
        )


def _as_known(event: Event, week: int) -> Event | None:
    """A surprise in beds or tests is seen once it happens; one in transmission never is."""
    if event.announced:
        return event
    if event.week > week or (event.icu_beds is None and event.tests_per_week is None):
        return None
    return msgspec.structs.replace(event, transmission=None)
