"""`n`: a new run from a country and a pathogen, found as they are typed, or from a preset."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, Static

from seitphr_tui.catalogue.countries import Country
from seitphr_tui.catalogue.pathogen import Pathogen, load_pathogen
from seitphr_tui.catalogue.scenarios import load_country
from seitphr_tui.errors import InputError, quoted
from seitphr_tui.report.wording import words
from seitphr_tui.scenario.keys import KEYS
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tui.forms import matches
from seitphr_tui.tui.forms.dialog import CANCEL, Form
from seitphr_tui.tui.forms.fields import FormRow, Sheet
from seitphr_tui.tui.themes import colours_of

_PLACE, _PATHOGEN, _BEDS = "place", "pathogen", "beds"
_BEDS_KEY = "capacity.icu_beds"
_LINES = 7  # of the list, under its head


class NewRunForm(Form[Scenario]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "choose(-1)", show=False, priority=True),
        Binding("down", "choose(1)", show=False, priority=True),
        Binding("pageup", f"choose(-{_LINES})", show=False, priority=True),
        Binding("pagedown", f"choose({_LINES})", show=False, priority=True),
        Binding("enter", "submit", show=False, priority=True),
    ]

    def __init__(self, own: Scenario) -> None:
        super().__init__(
            "Start a new run",
            ("↑↓", "choose", "screen.choose(1)"),
            ("enter", "go on", "screen.submit"),
            ("tab", "next field", "app.focus_next"),
            CANCEL,
        )
        self._own = own
        self._chosen: dict[tuple[str, str], int] = {}  # the line, by field and typed text

    def compose_body(self) -> ComposeResult:
        yield Sheet(
            [
                FormRow(_PLACE, "Country", "a name, an ISO code or a preset"),
                FormRow(_PATHOGEN, "Pathogen", "a name, or the path of a file"),
                FormRow(_BEDS, "ICU beds", "free for the epidemic"),
            ]
        )
        yield (listed := Static(id="matches"))
        listed.auto_links = False
        yield Static(id="message")

    @property
    def _field(self) -> str:
        return (self.focused and self.focused.id) or _PLACE

    def _matches(self, field: str) -> tuple[Sequence[matches.Place | Pathogen], int]:
        """What a field's text may stand for, and which of those is chosen."""
        typed = self.typed(field)
        found = matches.places(typed, self._own) if field == _PLACE else matches.pathogens(typed)
        return found, self._chosen.get((field, typed), 0)

    def _choice(self, field: str) -> matches.Place | Pathogen | None:
        found, line = self._matches(field)
        return found[line] if found else None

    def action_choose(self, lines: int) -> None:
        if self._field != _BEDS:
            found, line = self._matches(self._field)
            self._chosen[self._field, self.typed(self._field)] = max(
                min(line + lines, len(found) - 1), 0
            )
            self.check()

    def action_pick(self, line: int) -> None:
        self._chosen[self._field, self.typed(self._field)] = line
        self.action_submit()

    def on_descendant_focus(self) -> None:
        self.check()

    def check(self) -> None:
        self._show_matches()
        place, field = self._choice(_PLACE), self._field
        self.blame(None)
        if place is None:
            cause = f"No country or preset is called {quoted(self.typed(_PLACE))}"
            self.blame(_PLACE, InputError(f"{cause}. `seitphr-tui new` builds any other place"))
        elif not isinstance(place, Country):
            self.say(
                "Type to find a country, or press enter to start this scenario as it is. A pinned "
                "run stays, and work done by hand is saved."
            )
        elif field == _PATHOGEN and self._choice(_PATHOGEN) is None:
            self.say("No pathogen has that name. It will be read as the path of a file.")
        else:
            self.say(*_about_beds(place, field == _BEDS))
        self._show_choices(place)

    def _show_choices(self, place: matches.Place | Pathogen | None) -> None:
        """An empty field shows what it would stand for."""
        texts = {_PATHOGEN: "", _BEDS: ""}
        if isinstance(place, Country):
            pathogen = self._choice(_PATHOGEN)
            texts = {
                _PLACE: place.name,
                _PATHOGEN: pathogen.name if isinstance(pathogen, Pathogen) else "",
                _BEDS: str(place.icu_beds or ""),
            }
        for field in self.query(Input):
            field.placeholder = texts.get(str(field.id), "")

    def _show_matches(self) -> None:
        colours, field = colours_of(self.app), self._field
        if field == _BEDS:
            chosen = [self._choice(_PLACE), self._choice(_PATHOGEN)]
            lines = [Text(matches.PLACE_HEAD, colours.muted)]
            lines += [Text(matches.line_of(chosen[0]))] if chosen[0] else []
            lines += [Text(chosen[1].name)] if isinstance(chosen[1], Pathogen) else []
        else:
            found, line = self._matches(field)
            head = matches.PLACE_HEAD if field == _PLACE else matches.PATHOGEN_HEAD
            count = f"{line + 1} of {len(found)}" if len(found) > _LINES else ""
            first = max(min(line - _LINES // 2, len(found) - _LINES), 0)
            lines = [Text(count + head[len(count) :], colours.muted)]
            for number, match in enumerate(found[first : first + _LINES], first):
                text = Text.assemble((matches.line_of(match), "reverse" * (number == line)))
                lines.append(text.on(click=f"screen.pick({number})"))
        self.query_one("#matches", Static).update(Text("\n").join(lines), layout=False)

    def action_submit(self) -> None:
        """The focus moves at once, for keys typed ahead; the rest waits for those typed before."""
        field = self.query_one(f"#{self._field}")
        if field.id != _BEDS:
            self.focus_next()
        field.call_later(self._go_on, field.id)

    def _go_on(self, field: str) -> None:
        place = self._choice(_PLACE)
        if place is None:
            self.set_focus(self.query_one(f"#{_PLACE}"))
        elif isinstance(place, Scenario | str):
            self.action_close(matches.preset(place) if isinstance(place, str) else place)
        elif isinstance(place, Country) and field == _BEDS:
            self._start(place)

    def _start(self, country: Country) -> None:
        chosen, beds = self._choice(_PATHOGEN), self.typed(_BEDS)
        pathogen = chosen.key if isinstance(chosen, Pathogen) else self.typed(_PATHOGEN)
        at_fault = _PATHOGEN
        try:
            load_pathogen(pathogen)
            at_fault = _BEDS
            overrides = _beds(country, beds)
            self.action_close(load_country(country.key, pathogen, overrides))
        except InputError as error:
            self.blame(at_fault, error)


def _beds(country: Country, typed: str) -> dict[str, float]:
    if not typed and country.icu_beds is None:
        raise InputError(f"{country.name} has no count of ICU beds, so type one first")
    try:
        return {_BEDS_KEY: KEYS[_BEDS_KEY](typed)} if typed else {}
    except InputError as error:
        raise InputError(f"ICU beds {error}") from None


def _about_beds(country: Country, last_step: bool) -> tuple[str, str]:
    """A message and its tone."""
    if country.icu_beds is None:
        asked = "Type the beds that are free for the epidemic"
        then = "then press enter" if last_step else "in the last field"
        return f"There is no count of ICU beds for {country.name}. {asked}, {then}.", "-caution"
    beds = f"{words.count(country.icu_beds)} ICU beds for {country.name}"
    mend = "Type the true number, or press enter to start with it." if last_step else ""
    if country.beds_are_rough:
        return f"The count of {beds} is a rough estimate, perhaps far too high. {mend}", "-caution"
    mend = "Type another number, or press enter to start." if last_step else ""
    return f"The {beds} are the part of a published count that we take to be free. {mend}", ""
