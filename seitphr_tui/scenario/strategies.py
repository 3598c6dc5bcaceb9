"""The strategies that a scenario may name, and what forms and wording need to know of each."""

from typing import NamedTuple


class StrategyInfo(NamedTuple):
    meaning: str
    cuts_contacts: bool = True  # if not, its cost is counted in tests, and those have no cap
    by_pair: bool = False  # it has a contact factor for each pair of groups


STRATEGIES = {
    "uniform": StrategyInfo("One δ for everybody, and a θ for each group"),
    "age": StrategyInfo("A contact factor for each pair of groups, and a θ each", by_pair=True),
    "testing": StrategyInfo("Tests alone, with no cap on them", cuts_contacts=False),
}
