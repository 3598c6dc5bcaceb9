"""The strategies that a scenario may name, and what forms and wording need to know of each."""

from typing import NamedTuple


class StrategyInfo(NamedTuple):
    meaning: str
    cost_unit: str = "days of lockdown"
    cuts_contacts: bool = True  # if not, its cost is counted in tests, and those have no cap
    by_pair: bool = False  # it has a contact factor for each pair of groups
    by_setting: bool = False  # it has one for each setting, if the scenario has settings
    in_tiers: bool = False  # it chooses among named tiers


STRATEGIES = {
    "uniform": StrategyInfo("One δ for everybody, and a θ for each group"),
    "age": StrategyInfo(
        "A contact factor for each pair of groups, and a θ each", "contact rates", by_pair=True
    ),
    "testing": StrategyInfo("Tests alone, with no cap on them", "tests", cuts_contacts=False),
    "settings": StrategyInfo("A contact factor for each setting, and a θ each", by_setting=True),
    "tiers": StrategyInfo("Named tiers, each kept for some weeks", by_setting=True, in_tiers=True),
}
