"""`n`: a new run from a preset, or from the scenario that the app started with."""

from rich.cells import set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import OptionList, Static

from seitphr_tui.report.wording import words
from seitphr_tui.scenario.loading import load_scenario, preset_names
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tui.forms.dialog import CANCEL, Dialog


class PresetPicker(Dialog[Scenario]):
    AUTO_FOCUS = "OptionList"

    def __init__(self, own: Scenario) -> None:
        super().__init__(
            "Start a new run from a preset", ("enter", "start", "screen.start"), CANCEL
        )
        self._presets = {name: load_scenario(name) for name in preset_names()}
        if own not in self._presets.values():
            self._presets = {"(as started)": own, **self._presets}

    def compose_body(self) -> ComposeResult:
        width = max(map(len, self._presets))

        def line(name: str, people: str, groups: object, beds: str) -> str:
            return f"{set_cell_size(name, width)}  {people:>14}  {groups:>8}  {beds:>10}"

        yield Static(line("Preset", "People", "Groups", "ICU beds"), classes="hints")
        rows = (
            line(
                name,
                words.rough_count(scenario.population.size),
                len(scenario.population.groups),
                words.count(scenario.capacity.icu_beds),
            )
            for name, scenario in self._presets.items()
        )
        yield OptionList(*map(Text, rows), compact=True)
        yield Static(
            "A pinned run stays on the charts, and work done by hand is saved.", id="message"
        )

    def action_start(self) -> None:
        self.action_close([*self._presets.values()][self.query_one(OptionList).highlighted or 0])

    def on_option_list_option_selected(self) -> None:
        self.action_start()
