"""The tiers of a scenario that names none. These are assumptions, not estimates."""

from seitphr_tui.scenario.schema import Scenario, Tier

USUAL_SETTINGS = ("home", "school", "work", "other")
# A factor for each usual setting; then the share of R₀ which those leave, as the median over the
# 152 countries of Prem, Cook and Jit (2017).
_LADDER = {
    "Open": (1.0, 1.0, 1.0, 1.0, 1.0),
    "Caution": (1.0, 1.0, 0.8, 0.7, 0.85),
    "Distancing": (0.9, 1.0, 0.5, 0.5, 0.71),
    "Closures": (0.8, 0.5, 0.4, 0.3, 0.46),
    "Stay at home": (0.7, 0.0, 0.3, 0.2, 0.27),
    "Full lockdown": (0.5, 0.0, 0.1, 0.1, 0.16),
}


def usual_ladder(by_setting: bool) -> tuple[Tier, ...]:
    return tuple(
        Tier(name, dict(zip(USUAL_SETTINGS, factors, strict=True)) if by_setting else overall)
        for name, (*factors, overall) in _LADDER.items()
    )


def tiers_of(scenario: Scenario) -> tuple[Tier, ...]:
    """The scenario's own tiers, or else the usual ladder."""
    settings = set(scenario.transmission.settings or ())
    return scenario.tiers or usual_ladder(settings == set(USUAL_SETTINGS))
