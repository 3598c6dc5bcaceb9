"""The scenario: one immutable struct per table of a scenario file, with the same names."""

from datetime import date, timedelta
from typing import Any, Literal

import msgspec

Vector = tuple[float, ...]
Matrix = tuple[Vector, ...]
StrategyName = Literal["uniform", "age", "testing"]
IntegratorName = Literal["rk4", "rk45"]

COMPARTMENTS = ("S", "E", "IS", "IM", "IA", "TS", "TO", "P", "H", "RU", "RK")
S, E, IS, IM, IA, TS, TO, P, H, RU, RK = range(len(COMPARTMENTS))
DAYS_PER_WEEK = 7


class Table(msgspec.Struct, frozen=True):
    """Base of the tables."""


class Population(Table, frozen=True):
    size: float
    groups: tuple[str, ...]
    shares: Vector


class Transmission(Table, frozen=True):
    beta: Matrix  # beta[i][j]: group j infects group i; already rescaled if the file gave r0


class Disease(Table, frozen=True):
    pi_s: Vector
    pi_m: Vector
    pi_a: Vector
    gamma: float
    eta_s: float
    eta_m: float
    eta_a: float
    tau_s: float
    tau_o: float
    rho: float
    sigma: float


class Capacity(Table, frozen=True):
    icu_beds: float
    tests_per_week: float


class Initial(Table, frozen=True):
    """Either a count of exposed and infectious people, or people by compartment and group."""

    exposed: float | None = None
    infectious: float | None = None
    state: dict[str, Vector] | None = None


class Control(Table, frozen=True):
    strategy: StrategyName = "uniform"
    horizon: int = 12
    lookahead: int = 0
    weeks: int = 104
    kappa: float = 1e-5
    contact_floor: float | Literal["auto"] = "auto"
    mass_testing: bool = True
    integrator: IntegratorName = "rk4"
    feedback: Literal["state", "reports"] = "state"
    learning: bool = True
    caution: float = 3.0

    @property
    def caps_tests(self) -> bool:
        return self.mass_testing and self.strategy != "testing"


class World(Table, frozen=True):
    transmission: float = 1.0
    severity: float = 1.0
    report_noise: float = 0.0
    report_delay: int = 0
    seed: int = 0


class Event(Table, frozen=True):
    week: int
    icu_beds: float | None = None
    tests_per_week: float | None = None
    transmission: float | None = None
    announced: bool = False


class Observed(Table, frozen=True):
    """What was seen before the run starts: the ICU series behind a fitted state."""

    dates: tuple[date, ...] = ()
    icu: Vector = ()
    contact_level: float | None = None


class Scenario(Table, frozen=True, kw_only=True):
    """A whole, valid set of assumptions. Make one with `load_scenario`."""

    name: str
    start_date: date | None = None
    population: Population
    transmission: Transmission
    disease: Disease
    capacity: Capacity
    initial: Initial
    control: Control = Control()
    world: World = World()
    events: tuple[Event, ...] = ()
    observed: Observed = Observed()

    def date_of(self, day: int) -> date | None:
        """The date of a day of the run, if the scenario has dates. Week 1 starts on day 0."""
        return None if self.start_date is None else self.start_date + timedelta(days=day)

    def as_tables(self) -> dict[str, Any]:
        """Every value, nested as in a scenario file."""
        tables: dict[str, Any] = _without_gaps(msgspec.to_builtins(self, builtin_types=[date]))
        return tables


def _without_gaps(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_gaps(item) for key, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [_without_gaps(item) for item in value]
    return value
