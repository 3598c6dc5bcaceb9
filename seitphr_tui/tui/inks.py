"""Colours: the two themes, and what each kind of curve is drawn in."""

from dataclasses import dataclass, replace
from typing import Any

from textual.app import App
from textual.theme import Theme


@dataclass(frozen=True)
class Inks:
    """Rich styles. Without colour, curves carry tags and bands are hatched."""

    text: str
    muted: str
    faint: str
    paper: str
    panel: str
    past: str
    plan: str
    pinned: str
    bad: str
    good: str
    band: str
    groups: tuple[str, ...]
    colour: bool = True

    def tag(self, character: str) -> str:
        return "" if self.colour else character

    def badge(self, ink: str) -> str:
        return f"bold {self.paper} on {ink}" if self.colour else "bold reverse"


# Paper and panel are nearly grey, so that they still differ in a terminal of 256 colours.
DARK = Inks(
    text="#d9dfe8",
    muted="#8b96a7",
    faint="#3b4554",
    paper="#14161a",
    panel="#22262c",
    past="#5cc8ff",
    plan="#ffc65c",
    pinned="#c59bff",
    bad="#ff7373",
    good="#62d69b",
    band="#37321f",
    groups=("#62d69b", "#5cc8ff", "#ff9f68", "#f58fd0", "#d8d86a", "#b3bdcc"),
)
LIGHT = Inks(
    text="#1e2733",
    muted="#5c6778",
    faint="#c3cad4",
    paper="#fcfcfc",
    panel="#e7e9ec",
    past="#0060b0",
    plan="#a85a00",
    pinned="#7a3fc4",
    bad="#c42222",
    good="#0f7a48",
    band="#f7e9c8",
    groups=("#0f7a48", "#0060b0", "#c4490a", "#b52a86", "#706c00", "#4a5565"),
)


def inks_of(app: App[Any]) -> Inks:
    inks = DARK if app.current_theme.dark else LIGHT
    # In shades of grey, red would be the faintest of all.
    return replace(inks, bad=inks.text, colour=False) if app.no_color else inks


def _theme(name: str, inks: Inks) -> Theme:
    return Theme(
        name=name,
        primary=inks.past,
        secondary=inks.pinned,
        accent=inks.plan,
        warning=inks.plan,
        error=inks.bad,
        success=inks.good,
        foreground=inks.text,
        background=inks.paper,
        surface=inks.panel,
        panel=inks.panel,
        dark=inks is DARK,
        variables={"muted": inks.muted, "faint": inks.faint},
    )


THEMES = (_theme("dark", DARK), _theme("light", LIGHT))
