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
        return ", ".join(f"{key} = {value_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        items = (f"{{{value_text(v)}}}" if isinstance(v, Mapping) else value_text(v) for v in value)
        return f"[{', '.join(items)}]"
    return str(value)
