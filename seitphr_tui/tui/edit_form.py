"""`e`: the assumptions that may change during a run."""

from typing import Any

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Button, Select, Static

from seitphr_tui.errors import InputError
from seitphr_tui.runs import words
from seitphr_tui.runs.changes import validated_change
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.keys import flatten
from seitphr_tui.scenario.timeline import by_week
from seitphr_tui.tui.dialog import Form, buttons, entry, row
from seitphr_tui.tui.protocol import Edit
from seitphr_tui.tui.session import Session

_STRATEGY, _WEEKS = "control.strategy", "control.weeks"
_FIELDS = {
    "capacity.icu_beds": ("ICU beds", "free for the epidemic"),
    "capacity.tests_per_week": ("Tests a week", "symptomatic cases included"),
    "control.horizon": ("Horizon", "weeks planned one by one"),
    "control.lookahead": ("Look-ahead", "weeks seen in all; 0 is off"),
    _STRATEGY: ("Strategy", "enter opens the list"),
    "control.contact_floor": ("Contact floor", "the least factor, or auto"),
    "control.caution": ("Caution", "margin, in standard deviations"),
    _WEEKS: ("Weeks", "length of the whole run"),
}


def _name(key: str) -> str:
    return key.partition(".")[2]


class EditForm(Form[Edit | str]):
    def __init__(self, session: Session) -> None:
        self._scenario, self._week = session.next_scenario, session.next_week
        self._drops_edits = any(change.week > self._week for change in session.run.changes)
        when = words.week_text(self._scenario, self._week)
        super().__init__(f"Assumptions from {when}", "↑↓ move · enter apply · esc cancel")
        self._before = flatten(self._scenario.as_tables())
        for key in self._before.keys() & _FIELDS.keys():
            if key.startswith("capacity."):  # an event may have replaced it by now
                events = self._scenario.events
                self._before[key] = by_week(_name(key), self._before[key], events, self._week, 1)[0]

    def _text_before(self, key: str) -> str:
        return str(self._before[key]).removesuffix(".0")

    def compose_body(self) -> ComposeResult:
        with VerticalScroll(classes="fields", can_focus=False):
            for key, (label, hint) in _FIELDS.items():
                if key == _STRATEGY:
                    choice = Select.from_values(
                        ("uniform", "age", "testing"),
                        value=self._before[key],
                        allow_blank=False,
                        compact=True,
                    )
                    yield row(label, choice, hint)
                else:
                    yield row(label, entry(_name(key), self._text_before(key)), hint)
        yield Static(id="message")
        yield buttons(
            submit="Apply", cancel="Cancel", event="Add an event…", preset="Switch preset…"
        )

    def check(self) -> dict[str, Any] | None:
        values: dict[str, Any] = {}
        for key in _FIELDS:
            typed = self.query_one(Select).value if key == _STRATEGY else self.typed(_name(key))
            if typed == self._text_before(key):
                continue
            try:
                parsed = validated_change(self._scenario, self._week, {**values, key: typed}).values
                if parsed.get(_WEEKS, self._week) < self._week - 1:
                    raise InputError(f"The run has {self._week - 1} weeks already. Ask for more")
            except InputError as error:
                self.blame(_name(key), InputError(str(error).replace(key, _FIELDS[key][0], 1)))
                return None
            if parsed[key] != self._before[key]:
                values = parsed
        self.blame(None)
        if slow := words.slowness_text(changed(self._scenario, values)):
            self.say(slow, "-caution")
        elif self._drops_edits and values.keys() - {_WEEKS}:
            self.say("This drops the later edits that an undo left ahead.", "-caution")
        else:
            self.say("Changes hold from this week on, and are recorded in the run.")
        return values

    def submit(self) -> None:
        if (values := self.check()) is not None:
            self.close(Edit(values) if values else None)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id in ("event", "preset"):
            self.close(event.button.id)
