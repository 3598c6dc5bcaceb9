"""`a`: a change in beds, tests or transmission, now or later on."""

from typing import Any

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Button, Checkbox, Static

from seitphr_tui.errors import InputError
from seitphr_tui.runs.changes import validated_change
from seitphr_tui.scenario.keys import EVENT_KEYS, EVENT_KINDS
from seitphr_tui.scenario.schema import Event
from seitphr_tui.tui.commentary import event_text
from seitphr_tui.tui.dialog import Form, buttons, entry, row
from seitphr_tui.tui.protocol import Edit
from seitphr_tui.tui.session import Session

_FIELDS = {
    "week": ("From week", "this one or a later one"),
    "icu_beds": ("ICU beds", "empty leaves it as it is"),
    "tests_per_week": ("Tests a week", ""),
    "transmission": ("Transmission", "a factor: 1.3 is 30% more"),
}


class _Tick(Checkbox):
    def render(self) -> str:  # type: ignore[override]
        """In words, since the usual box shows its state by colour alone."""
        return "yes" if self.value else "no"


class EventForm(Form[Edit | str]):
    def __init__(self, session: Session) -> None:
        super().__init__("Add an event", "↑↓ move · enter add · esc cancel")
        self._scenario, self._week = session.next_scenario, session.next_week
        self._events: list[dict[str, Any]] = self._scenario.as_tables()["events"]

    def compose_body(self) -> ComposeResult:
        coming = [event for event in self._scenario.events if event.week >= self._week]
        with VerticalScroll(classes="fields", can_focus=False):
            for name, (label, hint) in _FIELDS.items():
                yield row(label, entry(name, str(self._week) if name == "week" else ""), hint)
            yield row("Announced", _Tick(compact=True), "space switches; no is a surprise")
            if coming:
                listed = (
                    event_text(self._scenario, e) for e in sorted(coming, key=lambda e: e.week)
                )
                yield Static("\n".join(listed), markup=False, id="coming")
        yield Static(id="message")
        removal = {"remove": "Remove those to come"} if coming else {}
        yield buttons(submit="Add", cancel="Cancel", **removal)

    def check(self) -> Edit | None:
        event: dict[str, Any] = {"announced": self.query_one(Checkbox).value}
        for name, (label, _) in _FIELDS.items():
            try:
                if self.typed(name) or name == "week":
                    event[name] = EVENT_KEYS[name](self.typed(name))
                if name == "week" and event[name] < self._week:
                    raise InputError(f"must be {self._week} or later: the past cannot change")
            except InputError as error:
                self.blame(name, InputError(f"{label} {error}"))
                return None
        self.blame(None)
        if event.keys().isdisjoint(EVENT_KINDS):
            self.say("Give new beds, new tests or a factor on transmission.")
            return None
        edit = Edit({"events": [*self._without_rivals(event), event]})
        try:
            validated_change(self._scenario, self._week, edit.values)
        except InputError as error:
            self.blame(None, error)
            return None
        self.say(f"{event_text(self._scenario, Event(**event))}.")
        return edit

    def _without_rivals(self, new: dict[str, Any]) -> list[dict[str, Any]]:
        """The events so far, less what `new` sets again for the same week."""
        replaced = new.keys() & set(EVENT_KINDS)
        rest = (
            {k: v for k, v in old.items() if k not in replaced or old["week"] != new["week"]}
            for old in self._events
        )
        return [old for old in rest if not old.keys().isdisjoint(EVENT_KINDS)]

    def submit(self) -> None:
        if edit := self.check():
            self.close(edit)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "remove":
            self.close(Edit({"events": [old for old in self._events if old["week"] < self._week]}))
