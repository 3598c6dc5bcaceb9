"""Controls given by hand, checked against a scenario."""

from typing import Any

import numpy as np

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.model.parameters import Array
from seitphr_tui.scenario.limits import MAX_THETA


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


def checked_measures(groups: int, weeks: int | None, **given: Any) -> dict[str, Array]:
    """The fields of `Measures` that were given, for one week or for each of `weeks`."""
    fields = {
        "factors": checked_factors(given["delta"], given["factors"], groups, weeks),
        "theta": checked_theta(given["theta"], groups, weeks),
    }
    return {name: value for name, value in fields.items() if value is not None}
