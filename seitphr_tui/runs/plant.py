"""The plant: the simulated epidemic. It alone decides what the controller may know."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from seitphr_tui.control.briefing import Briefing, PastWeek, ReportFeedback, StateFeedback
from seitphr_tui.control.forecast import Status
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.model.caps import CAPS, TESTS
from seitphr_tui.model.conditions import Conditions
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model, initial_state
from seitphr_tui.model.simulation import WEEK_WEIGHTS, Trajectory
from seitphr_tui.runs.decision import Decision
from seitphr_tui.scenario.schema import Event, Scenario
from seitphr_tui.scenario.timeline import by_week
from seitphr_tui.structure import DAYS_PER_WEEK, DETECTED_CASES, UNDETECTED


class Plant:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.assumed_model = Model.of(scenario)
        self._assumed_start = initial_state(scenario, self.assumed_model)
        self._model = self.assumed_model.with_severity(scenario.world.severity)
        self._start = initial_state(scenario, self._model)
        self._strategy = Strategy(self.assumed_model, scenario.control, floor=0.0)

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
        return PastWeek(decision.measures, self.briefing(decision.week).transmission(1))

    def feedback(self, decisions: Sequence[Decision]) -> StateFeedback | ReportFeedback:
        """What can be seen after these weeks."""
        if self.scenario.control.feedback == "state":
            return StateFeedback([self._start, *(week.states[-1] for week in decisions)])
        reports = np.concatenate([np.empty((0, 2)), *(week.reports for week in decisions)])
        arrived = max(len(reports) - self.scenario.world.report_delay, 0)
        return ReportFeedback(reports[:arrived].copy())

    def truth(self, decisions: Sequence[Decision], weeks: int) -> Conditions:
        """The weeks after `decisions`, as they will really be."""
        scenario, week = self.scenario, len(decisions) + 1
        events = np.array(by_week("transmission", 1.0, scenario.events, week, weeks))
        caps = replace(self.briefing(week), events=scenario.events).caps(weeks)
        state = decisions[-1].states[-1] if decisions else self._start
        return Conditions(self._model, state, scenario.world.transmission * events, caps)

    def step(
        self, decisions: Sequence[Decision], measures: Measures, status: Status, rationed: bool
    ) -> Decision:
        """Live the week after `decisions`. `rationed` mass tests give way to symptomatic cases."""
        scenario, model, week = self.scenario, self._model, len(decisions) + 1
        truth = self.truth(decisions, 1)
        lived = truth.simulate(measures)
        if rationed and lived.tests.max() > truth.caps[TESTS].item():
            measures = truth.rationed(measures)
            lived = truth.simulate(measures)
        r_ngm, r_ngm_lifted = truth.r_ngm(measures, lived).ravel().tolist()
        fields: dict[str, Any] = {name: each[0].copy() for name, each in measures.arrays().items()}
        for cap, load, (limit,) in zip(CAPS, lived.loads, truth.caps.tolist(), strict=True):
            fields[cap.name] = model.size * load[0]
            fields[cap.field] = limit if math.isfinite(limit) else None
        undetected = WEEK_WEIGHTS @ model.by_group(UNDETECTED, lived.states) / DAYS_PER_WEEK
        return Decision(
            **fields,
            week=week,
            status=status,
            strategy=scenario.control.strategy,
            delta=float(model.mean_factor(measures.factors[0])),
            cost=self._strategy.cost(self._strategy.controls(measures), lived.loads),
            states=lived.states,
            mass_tests=measures.theta[0] * undetected,
            r_ngm=r_ngm,
            r_ngm_lifted=r_ngm_lifted,
            reports=self._reports(week, lived),
        )

    def _reports(self, week: int, lived: Trajectory) -> Array:
        """Unbiased log-normal errors, seeded by week so that undo and resume meet them again."""
        world, cases = self.scenario.world, self._model.total(DETECTED_CASES, lived.states)
        exact = np.array([lived.icu[0, 1:], cases[1:]]).T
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
    return None if event.week > week else msgspec.structs.replace(event, transmission=None)
