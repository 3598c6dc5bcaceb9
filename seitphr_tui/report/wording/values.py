"""Scenario values as text."""

from collections.abc import Mapping
from typing import Any


def value_text(value: Any) -> str:
    """A scenario's value for reading: numbers to six figures, or to the person."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_inner_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inner_text, value))}]"
    return str(value)


def _inner_text(value: Any) -> str:
    return f"{{{value_text(value)}}}" if isinstance(value, Mapping) else value_text(value)
