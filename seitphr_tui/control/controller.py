"""One decision: from a briefing and an estimate to a plan with its forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import msgspec
import numpy as np

from seitphr_tui.control.briefing import Briefing
from seitphr_tui.control.estimation import uncertainty
from seitphr_tui.control.estimation.estimate import Estimate
from seitphr_tui.control.explanation import forecast_of, reason_for
from seitphr_tui.control.forecast import Forecast, Reason, Status
from seitphr_tui.control.outlook import Outlook, block_lengths
from seitphr_tui.control.planner import Plan, Report, make_plan
from seitphr_tui.control.problem.shooting import ShootingProblem
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, Indices

FLOOR_WEEKS = 104


@dataclass(frozen=True, eq=False)
class Override:
    """Controls set by hand for some weeks. What is None is left to the controller."""

    factors: Array | None
    theta: Array | None
    weeks: int


@dataclass(frozen=True, eq=False)
class Proposal:
    status: Status
    forecast: Forecast
    reason: Reason | None


@dataclass(frozen=True, eq=False)
class Controller:
    briefing: Briefing
    strategy: Strategy
    estimate: Estimate
    report: Report

    def propose(self, earlier: Sequence[Forecast], override: Override | None = None) -> Proposal:
        """The MPC's plan, started from the last weeks'; with an override, the way back from it."""
        control, previous = self.briefing.control, earlier[-1] if earlier else None
        blocks = block_lengths(control.horizon, control.lookahead)
        outlook = self._outlook(int(blocks.sum()), previous)
        # Under doubt, the change from plan to plan is noise rather than a trend.
        useful = earlier[-2:] if self.estimate.root is None else earlier[-1:]
        starts = [self.strategy.controls(plan.factors, plan.theta) for plan in useful]
        plan = self._plan(outlook, blocks, starts)
        if override is None:
            return self._proposal(outlook, plan)
        return self._overridden(plan, override, blocks, previous)

    def propose_open_loop(self, weeks: int) -> Proposal:
        """One plan for all the weeks, from a cold start."""
        outlook = self._outlook(weeks, None)
        return self._proposal(outlook, self._plan(outlook, block_lengths(weeks, 0)))

    def _plan(self, outlook: Outlook, blocks: Indices, earlier: Sequence[Array] = ()) -> Plan:
        problem = ShootingProblem(outlook, self.strategy, blocks, self.briefing.control.integrator)
        return make_plan(problem, earlier, self.report)

    def _outlook(self, weeks: int, previous: Forecast | None) -> Outlook:
        briefing, estimate = self.briefing, self.estimate
        announced, caps = briefing.transmission(weeks), briefing.caps(weeks)
        margin = None
        if estimate.root is not None and briefing.control.caution > 0:
            groups = briefing.model.groups
            factors, theta = np.ones((weeks, groups, groups)), np.zeros((weeks, groups))
            if previous is not None:
                later = np.minimum(np.arange(1, weeks + 1), len(previous.theta) - 1)
                factors, theta = previous.factors[later], previous.theta[later]
            loads, spread = uncertainty.deviations(
                briefing.model, estimate, factors, theta, announced
            )
            margin = uncertainty.margins(loads, spread, caps, briefing.control.caution)
        model = briefing.model.with_severity(estimate.severity)
        return Outlook(model, estimate.state, estimate.transmission * announced, caps, margin)

    def _proposal(self, outlook: Outlook, plan: Plan) -> Proposal:
        week = self.briefing.week
        factors, theta = self.strategy.factors(plan.controls), self.strategy.theta(plan.controls)
        forecast = forecast_of(outlook, week, factors, theta, plan.trajectory)
        reason = reason_for(plan, outlook, self.strategy, week)
        return Proposal(plan.status, self._with_band(forecast), reason)

    def _overridden(
        self, plan: Plan, override: Override, blocks: Indices, previous: Forecast | None
    ) -> Proposal:
        weeks = override.weeks
        whole = self._outlook(weeks + int(blocks.sum()), previous)
        own = plan.controls[np.minimum(np.arange(weeks), len(plan.controls) - 1)]
        factors, theta = self.strategy.factors(own), self.strategy.theta(own)
        if override.factors is not None:
            factors[:] = override.factors
        if override.theta is not None:
            theta[:] = override.theta
        else:
            theta = whole.rationed(factors, theta)
        afterwards = replace(
            whole,
            state=whole.simulate(factors, theta).states[-1],
            transmission=whole.transmission[weeks:],
            caps=whole.caps[:, weeks:],
            margin=None if whole.margin is None else whole.margin[:, weeks:],
        )
        recovery = self._plan(afterwards, blocks).controls
        factors = np.concatenate([factors, self.strategy.factors(recovery)])
        theta = np.concatenate([theta, self.strategy.theta(recovery)])
        trajectory = whole.simulate(factors, theta)
        forecast = forecast_of(whole, self.briefing.week, factors, theta, trajectory)
        return Proposal("manual", self._with_band(forecast), None)

    def _with_band(self, forecast: Forecast) -> Forecast:
        if self.estimate.root is None:
            return forecast
        announced = self.briefing.transmission(len(forecast.theta))
        _, spread = uncertainty.deviations(
            self.briefing.model, self.estimate, forecast.factors, forecast.theta, announced
        )
        band = uncertainty.icu_band(forecast.icu, spread[ICU])
        return msgspec.structs.replace(forecast, icu_band=band)


def automatic_floor(briefing: Briefing, report: Report) -> float:
    """The least δ of the open-loop `uniform` plan, so that no group fares worse than under it."""
    control = msgspec.structs.replace(briefing.control, strategy="uniform")
    controller = Controller(
        replace(briefing, control=control),
        Strategy.of(briefing.model, control, floor=0.0),
        Estimate(briefing.initial_state),
        report,
    )
    proposal = controller.propose_open_loop(FLOOR_WEEKS)
    return 0.0 if proposal.status == "infeasible" else float(proposal.forecast.delta.min())
