"""`run.json`: its format, and the checks that keep a damaged one out."""

from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from seitphr_tui.control.forecast import Forecast
from seitphr_tui.runs.changes import scenario_in
from seitphr_tui.runs.decision import Change, Decision
from seitphr_tui.runs.record import Kind, Record
from seitphr_tui.runs.storage.versioned import Header, read_versioned
from seitphr_tui.scenario.building import build
from seitphr_tui.scenario.limits import MAX_WEEKS
from seitphr_tui.structure import COMPARTMENTS, DAYS_PER_WEEK
from seitphr_tui.version import __version__

FORMAT = 1
_MAX_BYTES = 2_000_000_000


class _Document(Header):
    version: str
    kind: Kind
    scenario: dict[str, Any]
    changes: tuple[Change, ...]
    contact_floor: float | None
    summary: dict[str, Any]  # for other programs; we compute it again
    decisions: tuple[Decision, ...]


def encode(run: Record) -> bytes:
    document = _Document(
        FORMAT,
        __version__,
        run.kind,
        run.scenario.as_tables(),
        run.changes,
        run.contact_floor,
        run.summary.as_json(),
        run.decisions,
    )
    return msgspec.json.encode(document, enc_hook=lambda array: array.tolist())


def read(path: Path) -> Record:
    def decode(text: str) -> Record:
        return _checked(msgspec.json.decode(text, type=_Document, dec_hook=_array))

    return read_versioned(path, _MAX_BYTES, FORMAT, "run", decode)


def _array(_type: type, value: Any) -> Any:
    array = np.array(value)
    if array.dtype.kind not in "fi" or not np.isfinite(array).all() or (array < 0).any():
        raise ValueError("Expected an array of numbers, none negative")
    return array.astype(float)


def _checked(document: _Document) -> Record:
    scenario = build([("its scenario", document.scenario)])
    scenario_in(MAX_WEEKS + 1, scenario, document.changes)
    floor = document.contact_floor
    if not (floor is None or 0 <= floor <= 1):
        raise ValueError("its contact floor is out of range")
    if len(document.decisions) > scenario.control.weeks:
        raise ValueError("it has more decisions than weeks")
    groups, samples = len(scenario.population.groups), DAYS_PER_WEEK + 1
    shapes = {
        "factors": (groups, groups),
        "theta": (groups,),
        "states": (samples, groups, len(COMPARTMENTS)),
        "icu": (samples,),
        "tests": (samples,),
        "mass_tests": (groups,),
        "reports": (DAYS_PER_WEEK, 2),
    }
    for week, decision in enumerate(document.decisions, start=1):
        if decision.week != week:
            raise ValueError(f"week {week} is missing")
        _check_shapes(decision, shapes, week)
        if decision.icu_cap <= 0 or np.abs(decision.states.sum(axis=(1, 2)) - 1).max() > 0.02:
            raise ValueError(f"the people or the beds of week {week} do not add up")
        if decision.forecast is not None:
            _check_shapes(decision.forecast, _forecast_shapes(decision.forecast, groups), week)
    return Record(scenario, document.decisions, document.changes, document.kind, floor)


def _forecast_shapes(forecast: Forecast, groups: int) -> dict[str, tuple[int, ...]]:
    weeks = max(forecast.delta.size, 1)
    days = DAYS_PER_WEEK * weeks + 1
    return {
        "factors": (weeks, groups, groups),
        "theta": (weeks, groups),
        "icu": (days,),
        "icu_band": (2, days),
        "tests": (weeks, DAYS_PER_WEEK + 1),
        **dict.fromkeys(("delta", "icu_cap", "test_cap", "r_ngm", "r_ngm_lifted"), (weeks,)),
    }


def _check_shapes(record: object, shapes: dict[str, tuple[int, ...]], week: int) -> None:
    for name, shape in shapes.items():
        array = getattr(record, name)
        if array is not None and array.shape != shape:
            raise ValueError(f"{name} of week {week} has the wrong shape")
