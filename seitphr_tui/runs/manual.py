"""Controls given by hand, checked against a scenario."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.tiers import Ladder, setting_factors
from seitphr_tui.scenario.ladder import tiers_of
from seitphr_tui.scenario.limits import MAX_THETA
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.scenario.timeline import doses_by_week
from seitphr_tui.structure import DAYS_PER_WEEK

_ROUNDING = 0.005  # a spreadsheet may have saved fewer digits


def checked_array(name: str, value: Any, most: float, *shapes: tuple[int, ...]) -> Array:
    """`value` as an array of the last of `shapes`, from a number or an array of one of them."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, not {quoted(value)}.") from None
    if array.ndim and array.shape not in shapes:
        wanted = " or ".join(" × ".join(map(str, shape)) for shape in shapes if shape)
        raise InputError(
            f"{name} has {' × '.join(map(str, array.shape))} entries. "
            f"Give one number{f', or {wanted}' if wanted else ''}."
        )
    outside = array[~((array >= 0) & (array <= most))]
    if outside.size:
        raise InputError(f"{name} must be from 0 to {most:g}, not {outside[0]:g}.")
    return np.array(np.broadcast_to(array, shapes[-1]) + 0.0)


def checked_factors(
    delta: Any, factors: Any, groups: int, weeks: int | None = None
) -> Array | None:
    """Contact factors (G, G), or (weeks, G, G), from one of δ and a matrix; None from neither."""
    span = () if weeks is None else (weeks,)
    if delta is not None and factors is not None:
        raise InputError("Give either delta or contact factors, not both.")
    if delta is not None:
        return checked_array("delta", delta, 1, span)[..., None, None] * np.ones((groups, groups))
    if factors is None:
        return None
    shapes = dict.fromkeys([(groups, groups), (*span, groups, groups)])
    matrix = checked_array("factors", factors, 1, *shapes)
    if np.abs(matrix - np.swapaxes(matrix, -1, -2)).max() > 1e-9:
        raise InputError(
            "factors must be symmetric: a contact between two groups is cut for both. "
            "Give the same factor for i, j and for j, i."
        )
    return matrix


def checked_theta(theta: Any, groups: int, weeks: int | None = None) -> Array | None:
    """θ as (G,) or (weeks, G); None if it is not given."""
    if theta is None:
        return None
    shapes = dict.fromkeys([(groups,), (groups,) if weeks is None else (weeks, groups)])
    return checked_array("theta", theta, MAX_THETA, *shapes)


def checked_measures(scenario: Scenario, weeks: int | None, **given: Any) -> dict[str, Any]:
    """The fields of `Measures` that were given, for one week or for each of `weeks`."""
    groups = len(scenario.population.groups)
    ways = [
        name for name in ("delta", "factors", "settings", "tier") if given.get(name) is not None
    ]
    if len(ways) > 1:
        raise InputError(f"Give either {ways[0]} or {ways[1]}, not both.")
    fields: dict[str, Any] = {
        "factors": checked_factors(given.get("delta"), given.get("factors"), groups, weeks),
        "theta": checked_theta(given.get("theta"), groups, weeks),
        "doses": _checked_doses(scenario, given.get("doses"), weeks),
    }
    if ways == ["settings"]:
        fields |= _checked_settings(scenario, given["settings"], weeks)
    elif ways == ["tier"]:
        fields |= _checked_tier(scenario, given["tier"], weeks)
    return {name: value for name, value in fields.items() if value is not None}


def _checked_doses(scenario: Scenario, doses: Any, weeks: int | None) -> Array | None:
    if doses is None:
        return None
    if scenario.vaccine is None:
        raise InputError("doses need a vaccine, and this scenario has none. Add a [vaccine].")
    groups = len(scenario.population.groups)
    shapes = dict.fromkeys([(groups,), (groups,) if weeks is None else (weeks, groups)])
    return checked_array("doses", doses, scenario.population.size, *shapes)


def check_supply(scenario: Scenario, first_week: int, doses: Array) -> None:
    """Refuse weeks of doses (weeks, G) that there are not."""
    supply = doses_by_week(scenario.vaccine, scenario.events, first_week, len(doses))
    for week, (wanted, there) in enumerate(zip(doses.sum(axis=1), supply, strict=True), first_week):
        if DAYS_PER_WEEK * wanted > there * (1 + _ROUNDING):
            raise InputError(
                f"doses come to {wanted:,.0f} a day in week {week}, but the supply then is "
                f"{there / DAYS_PER_WEEK:,.0f} a day. Give fewer, or change vaccine.doses_per_week "
                "or vaccine.start_week."
            )


def _checked_settings(scenario: Scenario, settings: Any, weeks: int | None) -> dict[str, Any]:
    names = list(scenario.transmission.settings or ())
    if not (names and isinstance(settings, Mapping)):
        raise InputError(
            "settings must give a factor by name, as in {'school': 0.5}, for a scenario with "
            "[transmission.settings]."
        )
    span = () if weeks is None else (weeks,)
    levels = np.ones((*span, len(names)))
    for name, factor in settings.items():
        levels[..., place_of(name, names, "setting")] = checked_array(name, factor, 1, span)
    return {"settings": levels, "factors": setting_factors(Model.of(scenario), levels)}


def _checked_tier(scenario: Scenario, tier: Any, weeks: int | None) -> dict[str, Any]:
    ladder = Ladder.of(Model.of(scenario), tiers_of(scenario), scenario.control)
    names = list(tier) if weeks and isinstance(tier, list | tuple) else [tier] * (weeks or 1)
    if weeks and len(names) != weeks:
        raise InputError(f"tier has {len(names)} entries. Give one name, or {weeks}.")
    fields = ladder.measures(
        [
            place_of(ladder.names[0] if name is None else name, ladder.names, "tier")
            for name in names
        ]
    )
    # A week in no tier has no measures.
    fields["tier"] = tuple(name and tier for name, tier in zip(names, fields["tier"], strict=True))
    for factors in (fields["factors"], fields["settings"]):
        if factors is not None:
            factors[[name is None for name in names]] = 1
    return fields if weeks else {k: v[0] for k, v in fields.items() if v is not None}


def place_of(name: object, known: Sequence[str], noun: str) -> int:
    """Where a name stands among those known, whatever its case and spacing."""
    wanted, *plain = (
        " ".join(unicodedata.normalize("NFKC", str(each)).casefold().split())
        for each in (name, *known)
    )
    # A CSV file of ours puts an apostrophe before text that a spreadsheet would take for a formula.
    if (wanted := wanted if wanted in plain else wanted.removeprefix("'")) not in plain:
        listed = ", ".join(map(quoted, known))
        raise InputError(f"There is no {noun} {quoted(name)}. Choose one of {listed}.")
    return plain.index(wanted)
