"""From layers of keys to one valid scenario: merging, then the checks that span several keys."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NoReturn

import msgspec

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.scenario import limits
from seitphr_tui.scenario.keys import EVENT_KINDS, KEYS, NO_TESTS, STATE_KEYS, flatten
from seitphr_tui.scenario.schema import Disease, Scenario
from seitphr_tui.scenario.strategies import STRATEGIES

Layer = tuple[str, Mapping[str, Any]]  # where the keys come from, and the keys

_REQUIRED = [
    key
    for key in KEYS
    if key.startswith(("population.", "disease.", "capacity.")) or key == "transmission.beta"
]
_SEED_KEYS = ("initial.exposed", "initial.infectious")
_PI_KEYS = ("disease.pi_s", "disease.pi_m", "disease.pi_a")


def build(layers: Iterable[Layer], default_name: str = "Unnamed scenario") -> Scenario:
    """The scenario in which each layer's keys replace those of the layers before it."""
    draft = _Draft()
    for source, tables in layers:
        draft.add(source, tables)
    draft.values.setdefault("name", default_name)
    draft.check()
    return msgspec.convert(_nest(draft.values), Scenario, from_attributes=True)


def changed(scenario: Scenario, values: Mapping[str, Any], source: str = "") -> Scenario:
    """A copy of `scenario` with dotted keys replaced, checked like any other."""
    return build([(source, scenario.as_tables()), (source, values)])


def checked_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"{quoted(scenario)} is not a scenario. Call load_scenario first.")
    return scenario


def open_loop_weeks(scenario: Scenario) -> int:
    """The scenario's weeks, if they are few enough to plan at once."""
    if (weeks := scenario.control.weeks) > limits.MAX_OPEN_LOOP_WEEKS:
        raise InputError(
            f"An open loop of {weeks} weeks is past the limit of {limits.MAX_OPEN_LOOP_WEEKS}. "
            "Lower control.weeks, or use the closed loop with a look-ahead."
        )
    return weeks


def _nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for key, value in flat.items():
        *path, name = key.split(".")
        table = tables
        for step in path:
            table = table.setdefault(step, {})
        table[name] = value
    return tables


def _error(source: str, message: str) -> InputError:
    return InputError(f"{source}: {message}" if source else message)


class _Draft:
    """Parsed values so far, each with the layer it came from, so that an error can name it."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self._layer_of: dict[str, int] = {}
        self._sources: list[str] = []

    def add(self, source: str, tables: Mapping[str, Any]) -> None:
        try:
            flat = flatten(tables)
        except InputError as error:
            raise _error(source, str(error)) from None
        self._sources.append(source)
        seeds = [key for key in _SEED_KEYS if key in flat]
        if len(seeds) == 1 and not self.values.keys().isdisjoint(STATE_KEYS):
            raise _error(
                source,
                f"{seeds[0]} would discard the whole initial.state. Change a compartment, as in "
                "initial.state.E, or start anew with both initial.exposed and initial.infectious.",
            )
        # The two ways to give a start exclude each other, so a layer's way drops the other.
        for given, other in ((_SEED_KEYS, STATE_KEYS), (STATE_KEYS, _SEED_KEYS)):
            if not flat.keys().isdisjoint(given):
                for key in other:
                    self.values.pop(key, None)
        for key, value in flat.items():
            self._layer_of[key] = len(self._sources) - 1
            try:
                self.values[key] = KEYS[key](value)
            except InputError as error:
                self._refuse(f"{key} {error}", key)

    def _refuse(self, message: str, *keys: str) -> NoReturn:
        """Blame the last layer that set one of `keys`."""
        layer = max((self._layer_of[key] for key in keys if key in self._layer_of), default=0)
        raise _error(self._sources[layer], f"{message}.") from None

    def check(self) -> None:
        if missing := [key for key in _REQUIRED if key not in self.values]:
            more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
            self._refuse(
                f'{missing[0]} is missing{more}. Add it, or put extends = "germany" '
                "on the first line to take that preset's values"
            )
        self._check_shapes()
        self._check_sums()
        self._check_start()
        self._resolve_beta()
        self._check_testing()
        self._check_events()
        self._check_observations()

    def _check_shapes(self) -> None:
        names = self.values["population.groups"]
        count = len(names)
        if count == 0 or len(set(names)) < count:
            self._refuse(
                "population.groups must name at least one group, and no group twice",
                "population.groups",
            )
        for key in self.values:
            if KEYS[key].by_group and len(self.values[key]) != count:
                self._refuse(
                    f"{key} has {len(self.values[key])} entries, but population.groups names "
                    f"{count}. Give one entry per group",
                    key,
                    "population.groups",
                )
        if [len(row) for row in self.values["transmission.beta"]] != [count] * count:
            self._refuse(
                f"transmission.beta does not fit the {count} groups of population.groups. "
                f"Give {count} rows of {count} numbers",
                "transmission.beta",
                "population.groups",
            )

    def _check_sums(self) -> None:
        total = sum(self.values["population.shares"])
        if abs(total - 1) > limits.SHARE_SUM_TOLERANCE:
            self._refuse(
                f"population.shares sum to {total:.6g}. Make them sum to 1", "population.shares"
            )
        columns = (self.values[key] for key in ("population.groups", *_PI_KEYS))
        for name, *courses in zip(*columns, strict=True):
            if abs(sum(courses) - 1) > limits.PI_SUM_TOLERANCE + 1e-12:
                self._refuse(
                    f"disease.pi_s, pi_m and pi_a sum to {sum(courses):.6g} for group "
                    f"{quoted(name)}. Make them sum to 1",
                    *_PI_KEYS,
                )
        severity = self.values.get("world.severity", 1.0)
        for severe, silent in zip(*(self.values[key] for key in _PI_KEYS[::2]), strict=True):
            if (severity - 1) * severe > silent:
                self._refuse(
                    f"world.severity = {severity:g} takes more from disease.pi_a than it holds. "
                    f"Use at most {1 + silent / severe:.4g}",
                    "world.severity",
                )

    def _check_start(self) -> None:
        size = self.values["population.size"]
        state = [self.values[key] for key in STATE_KEYS if key in self.values]
        seeds = [self.values[key] for key in _SEED_KEYS if key in self.values]
        if bool(state) == bool(seeds):
            self._refuse(
                "[initial] needs either exposed and infectious, or a whole [initial.state]. "
                "Give one of the two",
                *_SEED_KEYS,
            )
        if sum(seeds) > size:
            self._refuse(
                f"initial.exposed and initial.infectious come to {sum(seeds):,.0f} people, more "
                f"than the population.size of {size:,.0f}. Lower them",
                *_SEED_KEYS,
                "population.size",
            )
        for group, people in enumerate(map(sum, zip(*state, strict=True))):
            expected = size * self.values["population.shares"][group]
            if abs(people / expected - 1) > 2 * limits.SHARE_SUM_TOLERANCE:
                self._refuse(
                    f"initial.state holds {people:,.0f} people of group "
                    f"{quoted(self.values['population.groups'][group])}, but population.size and "
                    f"population.shares give {expected:,.0f}. Make them agree",
                    *STATE_KEYS,
                    "population.size",
                    "population.shares",
                )

    def _resolve_beta(self) -> None:
        beta, shares = self.values["transmission.beta"], self.values["population.shares"]
        keys = ("transmission.beta", "transmission.r0")
        if not any(map(any, beta)):
            self._refuse("transmission.beta is all zeros. Give at least one positive rate", *keys)
        if "transmission.r0" in self.values:
            # Imported here to keep NumPy out of the app's first frame.
            from seitphr_tui.scenario.reproduction import basic_reproduction_number

            disease = Disease(**_nest(self.values)["disease"])
            given = basic_reproduction_number(disease, beta, shares)
            if given < 1e-12:
                self._refuse(
                    "transmission.beta has no chain of infection that transmission.r0 could "
                    "rescale. Give a positive rate within a group",
                    *keys,
                )
            scale = self.values.pop("transmission.r0") / given
            beta = tuple(tuple(scale * rate for rate in row) for row in beta)
            self.values["transmission.beta"] = beta
        force = max(sum(b * n for b, n in zip(row, shares, strict=True)) for row in beta)
        if force > limits.MAX_RATE:
            self._refuse(
                f"transmission.beta gives {force:.4g} infectious contacts per person and day, "
                f"past the limit of {limits.MAX_RATE:g}. Lower it, or set a lower transmission.r0",
                *keys,
            )

    def _check_testing(self) -> None:
        mass_testing = self.values.get("control.mass_testing", True)
        if mass_testing and self.values["capacity.tests_per_week"] < 1:
            self._refuse(f"capacity.tests_per_week {NO_TESTS}", "capacity.tests_per_week")
        strategy = self.values.get("control.strategy", "uniform")
        if not (mass_testing or STRATEGIES[strategy].cuts_contacts):
            self._refuse(
                f'control.strategy = "{strategy}" has nothing to decide while control.mass_testing '
                "is false. Set it to true, or choose another strategy",
                "control.strategy",
                "control.mass_testing",
            )

    def _check_events(self) -> None:
        seen = set()
        for event in self.values.get("events", ()):
            for kind in EVENT_KINDS:
                if getattr(event, kind) is None:
                    continue
                if (event.week, kind) in seen:
                    self._refuse(
                        f"events set {kind} twice in week {event.week}. Keep one", "events"
                    )
                seen.add((event.week, kind))

    def _check_observations(self) -> None:
        keys = ("observed.dates", "observed.icu")
        dates, icu = (self.values.get(key, ()) for key in keys)
        if len(dates) != len(icu):
            self._refuse(
                f"observed.dates has {len(dates)} entries and observed.icu has {len(icu)}. "
                "Give one date per observation",
                *keys,
            )
        if any(later <= earlier for earlier, later in pairwise(dates)):
            self._refuse("observed.dates must rise, with no date twice. Sort them", *keys)
        if dates and "start_date" not in self.values:
            self._refuse("observed.dates need a start_date to be placed against. Add one", *keys)
