"""`n`: a new run from a preset."""

from rich.cells import set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import OptionList, Static

from seitphr_tui.runs import words
from seitphr_tui.scenario.loading import load_scenario, preset_names
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tui.dialog import Dialog


class PresetPicker(Dialog[Scenario]):
    AUTO_FOCUS = "OptionList"

    def __init__(self) -> None:
        super().__init__("Start a new run from a preset", "↑↓ move · enter start · esc cancel")
        self._presets = {name: load_scenario(name) for name in preset_names()}

    def compose_body(self) -> ComposeResult:
        width = max(map(len, self._presets))

        def line(name: str, people: str, groups: object, beds: str) -> str:
            return f"{set_cell_size(name, width)}  {people:>14}  {groups:>8}  {beds:>10}"

        yield Static(line("Preset", "People", "Groups", "ICU beds"), classes="hint")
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

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(list(self._presets.values())[event.option_index])
