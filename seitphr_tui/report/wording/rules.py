"""A rule of ICU thresholds in words."""

from seitphr_tui.report.wording.words import listed, weeks_text
from seitphr_tui.runs.decision import SAFE_WEEKS
from seitphr_tui.runs.run import Run


def rule_sentences(run: Run) -> list[str]:
    if (rule := run.rule) is None:
        return []
    # Of tiers with one threshold, only the strictest is ever in force.
    (_, first), *later = {beds: name for name, beds in rule.thresholds.items()}.items()
    span = f"for the whole run and {SAFE_WEEKS} weeks more"
    if rule.origin == "none safe":
        return [
            f"No rule of thresholds that was tried holds the caps {span}. This run stays in the "
            f"strictest tier, {first}, from week 1."
        ]
    text = f"The rule is {first} whatever the ICU holds."
    if later:
        steps = listed([f"{name} from {beds:,.10g}" for beds, name in later])
        when = f"{weeks_text(rule.delay)} earlier" if rule.delay else "at the start of each week"
        text = f"The rule is {first}, then {steps} ICU beds in use, as counted {when}."
    if rule.origin == "given":
        return [text]
    return [text, f"Of the rules tried, it is the cheapest that holds the caps {span}."]
