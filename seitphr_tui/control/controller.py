"""One decision: from a briefing and an estimate to a plan with its forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import msgspec
import numpy as np

from seitphr_tui.control.briefing import Briefing
from seitphr_tui.control.estimation import uncertainty
from seitphr_tui.control.estimation.estimate import Estimate
from seitphr_tui.control.explanation import forecast_of, reason_for
from seitphr_tui.control.forecast import Forecast, Reason, Status
from seitphr_tui.control.problem.problem import Plan, Problem
from seitphr_tui.control.problem.shooting import Shooting, block_lengths
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.control.solvers.planner import make_plan
from seitphr_tui.control.solvers.working_set import Tick
from seitphr_tui.model.caps import ICU
from seitphr_tui.model.conditions import Conditions
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Indices

FLOOR_WEEKS = 104


@dataclass(frozen=True, eq=False)
class Override:
    """Fields of `Measures` that are set by hand for some weeks. The controller chooses the rest."""

    given: Mapping[str, Array]
    weeks: int


@dataclass(frozen=True, eq=False)
class Controller:
    briefing: Briefing
    strategy: Strategy
    estimate: Estimate
    tick: Tick

    def decide(
        self, earlier: Sequence[Forecast], override: Override | None = None
    ) -> tuple[Status, Forecast, Reason | None]:
        """The MPC's plan, started from the last weeks'; with an override, the way back from it."""
        control, previous = self.briefing.control, earlier[-1] if earlier else None
        blocks = block_lengths(control.horizon, control.lookahead)
        conditions = self._conditions(int(blocks.sum()), previous)
        # Under doubt, the change from plan to plan is noise rather than a trend.
        useful = earlier[-2:] if self.estimate.root is None else earlier[-1:]
        plan = self._plan(conditions, blocks, [self.strategy.controls(each) for each in useful])
        if override is not None:
            return "manual", self._overridden(plan, override, previous), None
        return plan.status, self._forecast(plan), reason_for(plan, self.briefing.week)

    def plan_open_loop(self, weeks: int) -> tuple[Status, Forecast]:
        """One plan for all the weeks, from a cold start."""
        plan = self._plan(self._conditions(weeks, None), block_lengths(weeks, 0))
        return plan.status, self._forecast(plan)

    def _plan(self, conditions: Conditions, blocks: Indices, earlier: Sequence[Array] = ()) -> Plan:
        shooting = Shooting(conditions, self.strategy, blocks, self.briefing.control.integrator)
        return make_plan(Problem.of(shooting), earlier, self.tick)

    def _conditions(self, weeks: int, previous: Forecast | None) -> Conditions:
        briefing, estimate = self.briefing, self.estimate
        announced, caps = briefing.transmission(weeks), briefing.caps(weeks)
        margin = None
        if estimate.root is not None and briefing.control.caution > 0:
            measures = Measures.none(weeks, briefing.model.groups)
            if previous is not None:
                measures = previous[np.minimum(np.arange(1, weeks + 1), len(previous) - 1)]
            loads, spread = uncertainty.deviations(briefing.model, estimate, measures, announced)
            margin = uncertainty.margins(loads, spread, caps, briefing.control.caution)
        model = briefing.model.with_severity(estimate.severity)
        return Conditions(model, estimate.state, estimate.transmission * announced, caps, margin)

    def _forecast(self, plan: Plan) -> Forecast:
        conditions, measures = plan.problem.shooting.conditions, self.strategy.measures(plan.weekly)
        forecast = forecast_of(conditions, self.briefing.week, measures, plan.trajectory)
        return self._with_band(forecast)

    def _overridden(self, plan: Plan, override: Override, previous: Forecast | None) -> Forecast:
        weeks, blocks = override.weeks, plan.problem.shooting.blocks
        whole = self._conditions(weeks + int(blocks.sum()), previous)
        own = plan.weekly[np.minimum(np.arange(weeks), len(plan.weekly) - 1)]
        given = {name: np.array([value] * weeks) for name, value in override.given.items()}
        first = self.strategy.measures(own).replaced(**given)
        first = first if "theta" in given else whole.rationed(first)
        recovery = self._plan(whole.after(weeks, whole.simulate(first).states[-1]), blocks)
        later = self.strategy.measures(recovery.weekly).arrays()
        both = Measures(**{k: np.concatenate([v, later[k]]) for k, v in first.arrays().items()})
        return self._with_band(forecast_of(whole, self.briefing.week, both, whole.simulate(both)))

    def _with_band(self, forecast: Forecast) -> Forecast:
        if self.estimate.root is None:
            return forecast
        announced = self.briefing.transmission(len(forecast))
        _, spread = uncertainty.deviations(self.briefing.model, self.estimate, forecast, announced)
        band = uncertainty.icu_band(forecast.icu, spread[ICU])
        return msgspec.structs.replace(forecast, icu_band=band)


def automatic_floor(briefing: Briefing, tick: Tick) -> float:
    """The least δ of the open-loop `uniform` plan, so that no group fares worse than under it."""
    control = msgspec.structs.replace(briefing.control, strategy="uniform")
    strategy, start = Strategy(briefing.model, control, 0.0), Estimate(briefing.initial_state)
    controller = Controller(replace(briefing, control=control), strategy, start, tick)
    status, forecast = controller.plan_open_loop(FLOOR_WEEKS)
    return 0.0 if status == "infeasible" else float(forecast.delta.min())
