"""`e`: the assumptions that may change during a run."""

from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from seitphr_tui.errors import InputError
from seitphr_tui.report.wording import words
from seitphr_tui.runs.changes import validated_change
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.keys import KEYS, flatten
from seitphr_tui.scenario.strategies import STRATEGIES
from seitphr_tui.scenario.timeline import by_week
from seitphr_tui.tui.backend.protocol import Edit
from seitphr_tui.tui.backend.session import Session
from seitphr_tui.tui.forms.dialog import CANCEL, MOVE, Choice, Form, entry, fields

_WEEKS = "control.weeks"
_CHOICES = {"control.strategy": tuple(STRATEGIES), "control.mass_testing": ("true", "false")}
_FIELDS = {
    "capacity.icu_beds": ("ICU beds", "free for the epidemic"),
    "capacity.tests_per_week": ("Tests a week", "symptomatic cases included"),
    "control.horizon": ("Horizon", "weeks planned one by one"),
    "control.lookahead": ("Look-ahead", "weeks seen in all; 0 is off"),
    "control.strategy": ("Strategy", "← and → choose"),
    "control.mass_testing": ("Mass testing", "false also lifts the test cap"),
    "control.contact_floor": ("Contact floor", "the least factor, or auto"),
    "control.caution": ("Caution", "margin, in deviations"),
    _WEEKS: ("Weeks", "length of the whole run"),
}


def _name(key: str) -> str:
    return key.partition(".")[2]


class EditForm(Form[Edit | str]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+n", "close('preset')", show=False)]

    def __init__(self, session: Session) -> None:
        self._scenario, self._week = session.next_scenario, session.next_week
        self._drops_edits = any(change.week > self._week for change in session.run.changes)
        when = words.week_text(self._scenario, self._week)
        super().__init__(
            f"Assumptions from {when}",
            MOVE,
            ("enter", "apply", "screen.submit"),
            CANCEL,
            ("^n", "switch preset", "screen.close('preset')"),
        )
        self._before = flatten(self._scenario.as_tables())
        for key in self._before.keys() & _FIELDS.keys():
            if key.startswith("capacity."):  # an event may have replaced it by now
                events = self._scenario.events
                self._before[key] = by_week(_name(key), self._before[key], events, self._week, 1)[0]

    def _text_before(self, key: str) -> str:
        return str(self._before[key]).lower().removesuffix(".0")

    def compose_body(self) -> ComposeResult:
        def field(key: str) -> Widget:
            if key in _CHOICES:
                return Choice(_name(key), _CHOICES[key], self._text_before(key))
            return entry(_name(key), self._text_before(key))

        yield fields([(label, field(key), hint) for key, (label, hint) in _FIELDS.items()])
        yield Static(id="message")

    def check(self) -> dict[str, Any] | None:
        values = {}
        for key, (label, _) in _FIELDS.items():
            try:
                value = KEYS[key](self.typed(_name(key)))
                if key == _WEEKS and value < self._week - 1:
                    raise InputError(f"must be at least the {self._week - 1} that the run has had")
            except InputError as error:
                self.blame(_name(key), InputError(f"{label} {error}"))
                return None
            if value != self._before[key]:
                values[key] = value
        try:
            validated_change(self._scenario, self._week, values)
        except InputError as error:  # fields that do not go together
            self.blame(None, error)
            return None
        self.blame(None)
        if slow := words.slowness_text(changed(self._scenario, values)):
            self.say(slow, "-caution")
        elif self._drops_edits and values.keys() - {_WEEKS}:
            self.say("This drops the later edits that an undo left ahead.", "-caution")
        else:
            self.say("Changes hold from this week on, and are recorded in the run.")
        return values

    def action_submit(self) -> None:
        if (values := self.check()) is not None:
            self.action_close(Edit(values) if values else None)
