"""Colours: the two themes, and what each kind of curve is drawn in."""

from dataclasses import dataclass, replace
from typing import Any

from textual.app import App
from textual.theme import Theme


@dataclass(frozen=True)
class Colours:
    """Rich styles. Without colour, curves carry tags and bands are hatched."""

    text: str
    muted: str
    faint: str
    ghost: str  # between those two: what can be seen, and is not to be acted on
    background: str
    panel: str
    past: str
    plan: str
    pinned: str
    bad: str
    good: str
    band: str
    groups: tuple[str, ...]
    monochrome: bool = False

    def tag(self, character: str) -> str:
        return character if self.monochrome else ""

    def badge(self, colour: str) -> str:
        return "bold reverse" if self.monochrome else f"bold {self.background} on {colour}"


# Background and panel are nearly grey, so that they still differ in a terminal of 256 colours.
DARK = Colours(
    text="#d9dfe8",
    muted="#8b96a7",
    faint="#3b4554",
    ghost="#687384",
    background="#14161a",
    panel="#22262c",
    past="#5cc8ff",
    plan="#ffc65c",
    pinned="#c59bff",
    bad="#ff7373",
    good="#62d69b",
    band="#37321f",
    groups=("#62d69b", "#5cc8ff", "#ff9f68", "#f58fd0", "#d8d86a", "#b3bdcc"),
)
LIGHT = Colours(
    text="#1e2733",
    muted="#5c6778",
    faint="#c3cad4",
    ghost="#98a1af",
    background="#fcfcfc",
    panel="#e7e9ec",
    past="#0060b0",
    plan="#a85a00",
    pinned="#7a3fc4",
    bad="#c42222",
    good="#0f7a48",
    band="#f7e9c8",
    groups=("#0f7a48", "#0060b0", "#c4490a", "#b52a86", "#706c00", "#4a5565"),
)


def colours_of(app: App[Any]) -> Colours:
    colours = DARK if app.current_theme.dark else LIGHT
    # In shades of grey, red would be the faintest of all.
    return replace(colours, bad=colours.text, monochrome=True) if app.no_color else colours


def _theme(name: str, colours: Colours) -> Theme:
    return Theme(
        name=name,
        primary=colours.past,
        secondary=colours.pinned,
        accent=colours.plan,
        warning=colours.plan,
        error=colours.bad,
        success=colours.good,
        foreground=colours.text,
        background=colours.background,
        surface=colours.panel,
        panel=colours.panel,
        dark=colours is DARK,
        variables={"muted": colours.muted, "faint": colours.faint},
    )


THEMES = (_theme("dark", DARK), _theme("light", LIGHT))
