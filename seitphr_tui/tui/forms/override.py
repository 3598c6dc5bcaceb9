"""`o`: controls set by hand. The charts above the form show their consequence first."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.signal import Signal
from textual.widgets import Input, Label, Static

from seitphr_tui.control.forecast import Forecast
from seitphr_tui.errors import InputError
from seitphr_tui.report.wording import words
from seitphr_tui.report.wording.decisions import breach_text
from seitphr_tui.scenario.limits import MAX_HORIZON
from seitphr_tui.scenario.values import whole
from seitphr_tui.tui.backend.protocol import ManualStep, Preview
from seitphr_tui.tui.backend.session import Session
from seitphr_tui.tui.forms import typed_controls
from seitphr_tui.tui.forms.dialog import CANCEL, MOVE, Form, entry


class OverrideForm(Form[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+f", "fill", priority=True, show=False)]

    def __init__(self, session: Session, changed: Signal[None], tall: bool) -> None:
        self._session, self._changed, self._scenario = session, changed, session.next_scenario
        self._most_weeks = min(session.weeks_left, MAX_HORIZON)
        when = words.week_text(self._scenario, session.next_week)
        super().__init__(
            f"Override {when}",
            MOVE,
            ("^f", "fill in from the plan", "screen.fill"),
            ("enter", "confirm", "screen.submit"),
            CANCEL,
        )
        self.set_class(tall, "-tall")
        self._controls: dict[str, Any] | None = None  # as last typed, if valid
        self._shown: Forecast | None = None
        self._confirmed = False  # enter came before the preview did
        self._planned = _planned(session)

    def compose_body(self) -> ComposeResult:
        def field(name: str) -> Input:
            return entry(name, placeholder=self._planned[name])

        with Horizontal(classes="row"):
            yield from (Label("δ"), field("delta"), Label("θ", classes="inner"), field("theta"))
            yield from (Label("weeks", classes="inner"), entry("weeks", "1"))
        with Horizontal(classes="row"):
            yield from (Label("or factors"), field("factors"))
        yield Static(id="hint", markup=False)
        yield Static(id="message")

    def on_mount(self) -> None:
        self._changed.subscribe(self, lambda _: self._show_preview())

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        groups = self._scenario.population.groups
        listed = ", ".join(groups) if len(groups) <= 5 else f"{groups[0]} … {groups[-1]}"
        hints = {
            "delta": "The share of contacts kept, from 0 to 1: 0.4 cuts them by 60%.",
            "theta": f"The share tested a day, as 0.003 or 0.3%: one, or one each for {listed}.",
            "weeks": f"How long to hold these controls: 1 to {self._most_weeks} weeks.",
            "factors": f"The share kept by pair: rows for {listed}, each from the diagonal on.",
        }
        self.query_one("#hint", Static).update(hints.get(event.widget.id or "", ""))

    def action_fill(self) -> None:
        if isinstance(field := self.focused, Input) and field.id in self._planned:
            field.value = self._planned[field.id]
            field.action_end()

    def check(self) -> None:
        controls = self._read()
        if controls == self._controls and controls is not None:
            return
        self._controls, self._shown, self._confirmed = controls, None, False
        if controls is None:
            self._session.drop_preview()
        else:
            self._session.submit(Preview(controls))
            self.say("Working out what follows…")

    def _read(self) -> dict[str, Any] | None:
        groups = len(self._scenario.population.groups)
        parsers: dict[str, Callable[[str], Any]] = {
            "delta": typed_controls.parse_delta,
            "theta": lambda typed: typed_controls.parse_theta(typed, groups),
            "factors": lambda typed: typed_controls.parse_factors(typed, groups),
            "weeks": whole(1, self._most_weeks),
        }
        controls = {}
        for name, parse in parsers.items():
            try:
                if name == "factors" and self.typed(name) and "delta" in controls:
                    raise InputError("Give either δ or factors by pair of groups, not both")
                if self.typed(name) or name == "weeks":
                    controls[name] = parse(self.typed(name))
            except InputError as error:
                self.blame(name, InputError(f"Weeks {error}") if name == "weeks" else error)
                return None
        self.blame(None)
        if len(controls) == 1:
            self.say("Set δ, θ or both. What you leave empty, the controller chooses.")
            return None
        return controls

    def _show_preview(self) -> None:
        forecast = self._session.preview
        if self._controls is None or self._shown is not None or not self.is_active:
            return
        if forecast is None:
            if not self._session.pending:
                self._controls = None
                self.say("That could not be worked out. Press enter to try again.", "-bad")
            return
        self._shown = forecast
        if forecast.breaches:
            broken = (breach_text(self._scenario, b, foreseen=True) for b in forecast.breaches)
            self.say(f"⚠ {' '.join(broken)} Enter confirms anyway.", "-bad")
        elif self._confirmed:
            self.action_submit()
        else:
            self.say(_consequence(forecast, self._controls["weeks"]), "-good")

    def action_submit(self) -> None:
        self.check()
        if self._controls is not None and self._shown is not None and self.is_active:
            self._session.submit(ManualStep(self._controls))
            self.action_close()
        self._confirmed = True

    def action_close(self, outcome: None = None) -> None:
        self._session.drop_preview()
        super().action_close()


def _planned(session: Session) -> dict[str, str]:
    """What the last plan had in mind for this week, as it would be typed."""
    groups = len(session.run.scenario.population.groups)
    delta, theta, factors = 1.0, np.zeros(groups), np.ones((groups, groups))
    if session.run.decisions and (plan := session.run.decisions[-1].forecast):
        row = min(1, len(plan.delta) - 1)
        delta, theta, factors = plan.delta[row], plan.theta[row], plan.factors[row]
    return {
        "delta": f"{delta:.3g}",
        "theta": typed_controls.theta_text(theta),
        "factors": typed_controls.factors_text(factors),
    }


def _consequence(forecast: Forecast, weeks: int) -> str:
    return (
        f"✓ The caps hold. ICU peaks at {words.count(forecast.icu.max())}, with up to "
        f"{words.rough_count(forecast.tests[:weeks].max())} tests a day; afterwards the controller "
        f"cuts contacts by up to {1 - forecast.delta[weeks:].min():.0%}."
    )
