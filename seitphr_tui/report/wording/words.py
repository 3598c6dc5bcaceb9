"""Decisions and outcomes in plain words, for the app, the command line and the report.

Everything here is plain text that may hold users' names: never treat it as markup.
"""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.forecast import Breach
from seitphr_tui.model.caps import CAP_NAMED
from seitphr_tui.runs.decision import Change, Decision
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import (
    NOTICEABLE_CUT,
    NOTICEABLE_TESTS,
    breaches_in,
    is_under_measures,
)
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.scenario.strategies import STRATEGIES
from seitphr_tui.structure import DAYS_PER_WEEK

_MOST_GROUPS_NAMED = 3
_SLOW_FROM_VARIABLES = 700
_SHORT_SIGHT = 8  # weeks
_WEEKS_ALREADY_UNDER_WAY = 4


def count(value: float) -> str:
    """People, beds or tests. Small numbers keep a decimal, since a town may have six beds."""
    return f"{value:,.0f}" if abs(value) >= 20 else f"{value:.1f}".removesuffix(".0")


def rough_count(value: float) -> str:
    """A count to three figures."""
    if abs(value) >= 1e9:
        return f"{value / 1e9:,.3g} billion"
    rounded = float(f"{value:.3g}")
    return f"{rounded / 1e6:,.4g} million" if abs(rounded) >= 1e6 else count(rounded)


def counts_tests(strategy: str | None) -> bool:
    return strategy is not None and not STRATEGIES[strategy].cuts_contacts


def cost_text(cost: float, strategy: str | None) -> str:
    return f"{rough_count(cost)} tests" if counts_tests(strategy) else f"{cost:,.5g}"


def weeks_text(weeks: int) -> str:
    return f"{weeks:,} week{'' if weeks == 1 else 's'}"


def week_text(scenario: Scenario, week: int) -> str:
    """`week 24`, with its first date if the scenario has dates."""
    date = scenario.date_of(DAYS_PER_WEEK * (week - 1))
    return f"week {week}" if date is None else f"week {week} ({date})"


def day_text(scenario: Scenario, day: int) -> str:
    date = scenario.date_of(day)
    return f"day {day}" if date is None else str(date)


def measures_text(scenario: Scenario, decision: Decision) -> str:
    """`cut contacts by 60%, test 150,000 a day aged 15-59`."""
    parts = []
    least, most = 1 - decision.factors.max(), 1 - decision.factors.min()
    if most - least >= NOTICEABLE_CUT:
        parts.append(f"cut contacts by {1 - decision.delta:.0%} ({least:.0%} to {most:.0%} by age)")
    elif most >= NOTICEABLE_CUT:
        parts.append(f"cut contacts by {1 - decision.delta:.0%}")
    tests = float(decision.mass_tests.sum())
    if tests >= NOTICEABLE_TESTS:
        tested = np.flatnonzero(decision.mass_tests >= 0.005 * tests)
        who = _groups_text([scenario.population.groups[group] for group in tested])
        parts.append(f"test {rough_count(tests)} a day {who}")
    return ", ".join(parts) or "no measures"


def _groups_text(names: Sequence[str]) -> str:
    if len(names) > _MOST_GROUPS_NAMED:
        return f"in {len(names)} groups"
    listed = " and ".join([", ".join(names[:-1]), names[-1]] if names[1:] else names)
    return f"aged {listed}" if all(name[0].isdigit() for name in names) else f"among {listed}"


def decision_text(scenario: Scenario, decision: Decision) -> str:
    """`Week 24: cut contacts by 60%, test 150,000 a day aged 15-59; ICU 9,980 of 10,000`."""
    return (
        f"{week_text(scenario, decision.week).capitalize()}: {measures_text(scenario, decision)}; "
        f"ICU {count(decision.icu_peak)} of {count(decision.icu_cap)}"
    )


def breach_text(scenario: Scenario, breach: Breach, foreseen: bool = False) -> str:
    """Which cap breaks, when, and by how much."""
    verb, peaks = ("breaks", "peaks") if foreseen else ("broke", "peaked")
    cap, excess = CAP_NAMED[breach.cap], breach.peak / breach.limit - 1
    return (
        f"The {cap.label} {verb} in {week_text(scenario, breach.first_week)}: demand "
        f"{peaks} on {day_text(scenario, breach.peak_day)} at {count(breach.peak)} "
        f"{cap.unit}, {excess:,.{1 if excess < 0.1 else 0}%} over {count(breach.limit)}."
    )


def advice_text(run: Run, breach: Breach) -> str:
    """What might have kept, or might keep, this cap."""
    scenario = run.current_scenario
    control = scenario.control
    before = run.decisions[: breach.first_week]
    recent = before[-_WEEKS_ALREADY_UNDER_WAY:]
    ideas = []
    if run.kind == "simulation" or any(week.status == "manual" for week in recent):
        if any(map(is_under_measures, before)):
            ideas.append("stricter or earlier measures than those set by hand")
        else:
            ideas.append("distancing before it breaks")
        if breach.cap == "tests" and any(week.theta.any() for week in recent):
            ideas = ["less mass testing than was set by hand"]
    elif before and all(week.status == "infeasible" for week in before):
        ideas.append("an earlier start, since no allowed plan held it even from week 1")
    elif run.kind == "open_loop":
        ideas.append("the closed loop, which can correct its plan")
    elif max(control.horizon, control.lookahead) < _SHORT_SIGHT:
        ideas.append(f"a longer horizon than {weeks_text(control.horizon)} (try 12)")
    if run.kind == "mpc":
        if any(not e.announced and e.week <= breach.first_week for e in scenario.events):
            ideas.append("announcing the events")
        if not control.learning:
            ideas.append("control.learning = true")
        elif control.feedback == "reports":
            ideas.append(f"a control.caution above {control.caution:g}")
    if run.kind != "simulation":
        if not control.info.cuts_contacts:
            ideas.append("a strategy that also cuts contacts")
        elif floor := run.floor_in_force:
            ideas.append(f"a control.contact_floor below {floor:.2f}")
    if breach.cap == "icu":
        ideas.append(f"more beds ({count(breach.peak)} would cover the peak)")
    else:
        needed = rough_count(DAYS_PER_WEEK * breach.peak)
        ideas.append(f"more tests (about {needed} a week), or control.mass_testing = false")
    return f"What might help: {'; '.join(ideas)}."


def warning_text(run: Run, decision: Decision) -> str | None:
    """A cap that broke in this week, or that its plan could not hold, and what might help."""
    foreseen = decision.forecast.breaches if decision.forecast else ()
    breaches = foreseen or breaches_in([decision])
    if not breaches:
        return None
    sentences = [breach_text(run.scenario, breach, bool(foreseen)) for breach in breaches]
    if decision.status == "infeasible":
        sentences.append("No plan holds it; this is the least harmful.")
    return " ".join([*sentences, advice_text(run, breaches[0])])


def reason_sentences(scenario: Scenario, decision: Decision) -> list[str]:
    """Why this decision: which cap binds and when, and what more capacity would save."""
    reason = decision.reason
    if decision.status == "manual":
        return ["This week was set by hand."]
    if reason is None:
        return ["This week follows a plan made once, for the whole run."]
    if decision.status == "infeasible":
        return ["No plan holds the caps, so this is the least harmful one."]
    if reason.icu_day is None and reason.tests_day is None:
        if decision.status == "feasible":
            return ["The solver did not converge. This plan holds the caps, but may be too strict."]
        yet = " yet" if decision.r_ngm_lifted >= 1 else ""
        return [f"No cap binds within the horizon, so no measures are needed{yet}."]
    sentences = []
    if reason.icu_day is not None:
        sentences.append(f"The ICU cap binds from {_when(scenario, decision, reason.icu_day)}.")
    if reason.tests_day is not None:
        when = _when(scenario, decision, reason.tests_day)
        sentences.append(
            "Within the horizon, symptomatic cases alone would fill the test cap, so it is the "
            f"tests that force distancing. That cap binds from {when}."
            if reason.symptomatic_tests_bind
            else f"The test cap binds from {when}."
        )
    if reason.icu_margin >= 0.005:
        sentences.append(f"Up to {reason.icu_margin:.0%} of the beds stay free as a margin.")
    savings = [
        f"10% more {what} would save up to about {saving / reason.plan_cost:.1%}"
        for what, saving in (("beds", reason.beds_saving), ("tests", reason.tests_saving))
        if saving > 0
    ]
    if savings:
        cost = cost_text(reason.plan_cost, decision.strategy)
        sentences.append(f"The plan costs {cost} over its horizon: {', and '.join(savings)}.")
    return sentences


def _when(scenario: Scenario, decision: Decision, day: int) -> str:
    ahead = day - DAYS_PER_WEEK * (decision.week - 1)
    lead = "this week" if ahead < DAYS_PER_WEEK else f"in {ahead} days"
    return f"{day_text(scenario, day)} ({lead})"


def change_text(scenario: Scenario, change: Change) -> str:
    edits = (
        f"events now number {len(value)}" if key == "events" else f"{key} = {_value_text(value)}"
        for key, value in change.values.items()
    )
    return f"From {week_text(scenario, change.week)}: {', '.join(edits)}"


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def outcome_sentences(run: Run) -> list[str]:
    """The run so far: the caps, herd immunity, and what else a reader should know."""
    summary, scenario, decisions = run.summary, run.scenario, run.decisions
    if not decisions:
        return ["No week has been decided yet."]
    sentences = [breach_text(scenario, breach) for breach in summary.breaches]
    if summary.breaches:
        sentences.append(advice_text(run, summary.breaches[0]))
    else:
        caps = "Both caps" if any(week.test_cap for week in decisions) else "The ICU cap"
        sentences.append(f"{caps} held on every day.")
        if warning := warning_text(run, decisions[-1]):
            sentences.append(f"Trouble lies ahead. {warning}")
    sentences.append(immunity_text(run))
    if forced := sum(bool(w.reason and w.reason.symptomatic_tests_bind) for w in decisions):
        sentences.append(
            f"In {weeks_text(forced)} it was the tests that forced distancing: within the "
            "horizon, symptomatic cases alone would fill the test cap."
        )
    if unfinished := sum(week.status == "feasible" for week in decisions):
        sentences.append(
            f"In {weeks_text(unfinished)} the solver did not converge; those plans held the caps "
            "but may be stricter than needed."
        )
    if len({week.strategy for week in decisions}) > 1:
        sentences.append("The strategy changed during the run, so its cost adds unlike units.")
    return sentences


def immunity_text(run: Run) -> str:
    week, lifted = run.summary.herd_immunity_week, run.decisions[-1].r_ngm_lifted
    if week is None:
        return (
            f"Herd immunity lies beyond week {len(run.decisions)}: with measures "
            f"lifted, R_NGM would still be {lifted:.2f}."
        )
    if week == 1 and lifted < 1:
        return "R_NGM was below 1 from the first week, even with no measures."
    reached = f"Herd immunity was reached in {week_text(run.scenario, week)}"
    return f"{reached}." if lifted < 1 else f"{reached}, then lost as transmission rose."


def summary_rows(run: Run) -> list[tuple[str, str]]:
    """The headline figures, as labels and values."""
    summary, scenario = run.summary, run.scenario
    herd = summary.herd_immunity_week
    infected = summary.total_infections / scenario.population.size
    return [
        ("Cost", cost_text(summary.cost, run.current_scenario.control.strategy)),
        ("Weeks under measures", f"{summary.weeks_under_measures} of {summary.weeks}"),
        ("Deepest cut in contacts", f"{1 - summary.min_delta:.0%} (δ = {summary.min_delta:.3f})"),
        ("Peak ICU", f"{count(summary.icu_peak)} beds"),
        ("Peak tests", f"{count(summary.tests_peak)} a day"),
        ("Total infections", f"{rough_count(summary.total_infections)} ({infected:.0%})"),
        ("ICU admissions", rough_count(summary.icu_admissions)),
        ("Herd immunity", "not reached" if herd is None else week_text(scenario, herd)),
    ]


def slowness_text(scenario: Scenario) -> str | None:
    """A warning to give before starting, if each week will take long to plan."""
    control, groups = scenario.control, len(scenario.population.groups)
    moves = control.horizon + max(control.lookahead - control.horizon, 0) // 4
    factors = groups * (groups + 1) // 2
    if not control.info.by_pair or factors * moves < _SLOW_FROM_VARIABLES:
        return None
    return (
        f"With {groups} groups, the age strategy plans {factors * moves:,} contact factors each "
        "week, so it will be slow. Fewer groups, a shorter horizon or uniform is faster."
    )


def method_text(run: Run) -> str:
    """`uniform MPC, horizon 12 weeks`."""
    control = run.current_scenario.control
    if run.kind == "simulation":
        return "simulation under given controls"
    if run.kind == "open_loop":
        return f"{control.strategy} open loop"
    ahead = f", look-ahead {control.lookahead}" if control.lookahead > control.horizon else ""
    return f"{control.strategy} MPC, horizon {weeks_text(control.horizon)}{ahead}"
