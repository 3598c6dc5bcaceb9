"""The caps, declared once. Constraints, breaches, wording and charts all follow from this table."""

from typing import Any, NamedTuple

from seitphr_tui import structure
from seitphr_tui.scenario.schema import Capacity
from seitphr_tui.structure import DAYS_PER_WEEK, Quantity

CAP_TOLERANCE = 1e-3  # a cap holds while its load is within this share above it


class Cap(NamedTuple):
    name: str  # of its load, in a decision and a breach
    field: str  # of the cap itself, in a decision
    key: str  # under [capacity], and in an event
    label: str
    unit: str
    quantity: Quantity
    days: int = 1  # that the scenario's figure is for
    rations_testing: bool = False  # θ adds to its load at once; other loads follow the epidemic
    other_key: str | None = None  # which may stand in for `key`

    def key_in(self, capacity: Capacity) -> str:
        """The key that gives this cap in a scenario."""
        return self.key if getattr(capacity, self.key) is not None else str(self.other_key)

    def load_in(self, record: Any) -> Any:
        """What counts against this cap in a decision or a forecast."""
        uncapped = getattr(record, f"uncapped_{self.name}", None)
        return getattr(record, self.name) - (0 if uncapped is None else uncapped)


# Where not all can be held, the first counts most.
CAPS = (
    Cap("icu", "icu_cap", "icu_beds", "ICU cap", "beds", structure.ICU_OCCUPANCY),
    Cap(
        "tests",
        "test_cap",
        "tests_per_week",
        "test cap",
        "tests a day",
        structure.MASS_TESTS + structure.SYMPTOMATIC_TESTS,
        DAYS_PER_WEEK,
        rations_testing=True,
        other_key="mass_tests_per_week",
    ),
)
CAP_NAMED = {cap.name: cap for cap in CAPS}
ICU, TESTS = (list(CAP_NAMED).index(name) for name in ("icu", "tests"))
