"""The countries, presets and pathogens that some typed letters may stand for."""

from functools import cache, lru_cache

from rich.cells import set_cell_size

from seitphr_tui.catalogue.countries import Country, search_countries
from seitphr_tui.catalogue.pathogen import Pathogen, all_pathogens
from seitphr_tui.report.wording import words
from seitphr_tui.scenario.loading import load_scenario, preset_names
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tables.cells import plain
from seitphr_tui.tui.widgets import fitted

Place = Country | Scenario | str  # a preset is its name until it is needed
_NAME_WIDTH = 30
_AS_STARTED = "(as started)"

preset, _pathogens = cache(load_scenario), cache(all_pathogens)


def places(typed: str, own: Scenario) -> list[Place]:
    """With nothing typed, the scenario that the app started with comes first, then the presets."""
    if not typed:
        return [own, *preset_names(), *search_countries("")]
    return _places(typed)


@lru_cache(maxsize=8)
def _places(typed: str) -> list[Place]:
    presets = [name for name in preset_names() if _holds(f"{name} preset", typed)]
    return [*search_countries(typed), *presets]


def pathogens(typed: str) -> list[Pathogen]:
    return [each for each in _pathogens() if _holds(f"{each.key} {each.name}", typed)]


def _holds(text: str, typed: str) -> bool:
    return all(word in plain(text) for word in plain(typed).split())


def _line(name: str, *cells: str) -> str:
    first = set_cell_size(fitted(name, _NAME_WIDTH), _NAME_WIDTH)
    return f"{first}{cells[0]:>15}{cells[1]:>10}  {cells[2]}"


PLACE_HEAD = _line("", "People", "ICU beds", "")
PATHOGEN_HEAD = _line("", "R₀", "", "")


def line_of(match: Place | Pathogen) -> str:
    if isinstance(match, Pathogen):
        return _line(match.name, f"{match.r0:.2f}", "", "")
    if isinstance(match, Country):
        beds = "unknown" if match.icu_beds is None else words.count(match.icu_beds)
        return _line(
            match.name, words.rough_count(match.size), beds, "rough" * match.beds_are_rough
        )
    name, scenario = (
        (f"preset {match}", preset(match)) if isinstance(match, str) else (_AS_STARTED, match)
    )
    people = words.rough_count(scenario.population.size)
    return _line(name, people, words.count(scenario.capacity.icu_beds), "")
