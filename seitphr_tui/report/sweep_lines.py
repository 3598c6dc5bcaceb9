"""A sweep as curves of cost: along one key, with a curve for each setting of the others."""

from dataclasses import dataclass

from seitphr_tui.report.study_words import setting_text, settings_text
from seitphr_tui.studies.design import Grid
from seitphr_tui.studies.results import Study

MOST_LINES = 6


@dataclass(frozen=True)
class Line:
    label: str
    points: list[tuple[float, float]]  # by rising x
    broken: list[tuple[float, float]]  # those of runs that broke a cap


@dataclass(frozen=True)
class SweepLines:
    key: str
    ticks: list[tuple[float, str]] | None  # the values' names, if they are not numbers
    lines: list[Line]
    left_out: int


def sweep_lines(study: Study) -> list[SweepLines]:
    """One chart, or one for each strategy whose costs would not share an axis."""
    grid = study.design
    assert isinstance(grid, Grid)

    def numeric(key: str) -> bool:
        return all(type(value) in (int, float) and abs(value) < 1e100 for value in grid.vary[key])

    key = max(grid.vary, key=lambda k: (len(grid.vary[k]) > 1, numeric(k), len(grid.vary[k])))
    names = None if numeric(key) else list(map(setting_text, grid.vary[key]))
    lines: dict[str, Line] = {}
    unit_of: dict[str, str | None] = {}
    for entry in study.ordered:
        if entry.summary is None:
            continue
        settings = grid.settings(entry.index)
        value = settings.pop(key)
        label = settings_text({k: v for k, v in settings.items() if len(grid.vary[k]) > 1})
        line = lines.setdefault(label, Line(label, [], []))
        x = float(value if names is None else grid.vary[key].index(value))
        line.points.append((x, entry.summary.cost))
        unit_of[label] = entry.strategy if key != "control.strategy" else None
        if not entry.summary.cap_held:
            line.broken.append(line.points[-1])
    for line in lines.values():
        line.points.sort()
    ticks = None if names is None else [(float(x), name) for x, name in enumerate(names)]
    charts = []
    for unit in dict.fromkeys(unit_of.values()):
        alike = [lines[label] for label in unit_of if unit_of[label] == unit]
        charts.append(SweepLines(key, ticks, alike[:MOST_LINES], len(alike[MOST_LINES:])))
    return charts
