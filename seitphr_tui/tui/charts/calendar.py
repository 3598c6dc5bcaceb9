"""The calendar of tiers: what was in force when, and what is planned."""

from functools import partial

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from seitphr_tui.report.wording import words
from seitphr_tui.report.wording.tiers import CALENDAR_HEADINGS, Stretch, calendar_rows
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.tui.charts import tiers
from seitphr_tui.tui.charts.snapshot import Snapshot, TitledText
from seitphr_tui.tui.widgets import fitted

_LONGEST_NAME = 28
_BAND_LINES = 3
_GAP = "  "


def has_calendar(snap: Snapshot) -> bool:
    return tiers.has_tiers(snap) or any(week.tier for week in snap.run.decisions)


def calendar_panel(snap: Snapshot) -> TitledText:
    return TitledText("Calendar of tiers", "Calendar", partial(draw_calendar, snap))


def draw_calendar(snap: Snapshot, width: int, height: int) -> Text:
    """The band, then a line for each stretch. If they are too many, those nearest now."""
    colours, ladder, by_phase = snap.colours, tiers.looks(snap), tiers.phases(snap)
    lived = zip(by_phase["so far"], calendar_rows(snap.then), strict=False)
    entries = [(stretch, list(row), colours.text) for stretch, row in lived]
    now = len(entries)
    planned = [stretch for stretch in by_phase["plan"] if stretch.tier]
    if entries and planned and planned[0][:2] == (entries[-1][0].tier, snap.week + 1):
        entries[-1][1][CALENDAR_HEADINGS.index("For")] += f", {_weeks(snap, planned.pop(0))} to go"
    entries += [(stretch, _planned_row(snap, stretch), colours.muted) for stretch in planned]
    for stretch, row, _ in entries:
        look = ladder.get(stretch.tier or "")
        row[0] = fitted(f"{look.number} {row[0]}" if look else row[0], _LONGEST_NAME)
        row.append(look.contacts if look else "")
    heads = [*CALENDAR_HEADINGS, "Contacts kept"]
    columns = zip(heads, *(row for _, row, _ in entries), strict=True)
    widths = [max(map(cell_len, column)) for column in columns]

    def line(row: list[str]) -> str:
        text = _GAP.join(map(set_cell_size, row, widths)).rstrip()
        return text if cell_len(text) <= width - 4 else _shortened(text, row, width - 4)

    lines = [
        Text.assemble(
            " ",
            ("█ " if place < now else "▒ ", ladder[s.tier].colour) if s.tier else "  ",
            (line(row), f"bold {style}" if place == now - 1 else style),
        )
        for place, (s, row, style) in enumerate(entries)
    ]
    roomy = height > _BAND_LINES + len(lines) + 2
    band = [Text(" ") + row for row in tiers.draw_band(snap, max(width - 1, 2)).split("\n")]
    top = [*[Text()] * roomy, *band, *[Text()] * roomy, Text(f"   {line(heads)}", "bold")]
    shown = [*top, *_around(lines, now, height - len(top), colours.muted)][:height]
    for one in shown:
        one.truncate(width, overflow="ellipsis")
    return Text("\n").join(shown)


def _shortened(text: str, row: list[str], width: int) -> str:
    """Half a list of settings would mislead, so it goes whole."""
    _, bracket, settings = row[-1].partition(" (")
    return fitted(text.removesuffix(bracket + settings), width)


def _weeks(snap: Snapshot, planned: Stretch) -> str:
    """With a plus if the plan does not say when it ends."""
    plan = snap.forecast
    open_ended = plan is not None and planned.last_week + 1 == plan.first_week + plan.advice_weeks
    return f"{planned.weeks}{'+' * open_ended}"


def _planned_row(snap: Snapshot, stretch: Stretch) -> list[str]:
    plan = snap.forecast
    assert plan is not None
    first = stretch.first_week - plan.first_week
    peak = plan.icu[DAYS_PER_WEEK * first : DAYS_PER_WEEK * (first + stretch.weeks) + 1].max()
    length = f"{_weeks(snap, stretch)} week{'s' * (stretch.weeks > 1)}, planned"
    start = words.week_text(snap.run.scenario, stretch.first_week)
    return [str(stretch.tier), start, length, words.count(peak)]


def _around(lines: list[Text], now: int, most: int, style: str) -> list[Text]:
    if len(lines) <= most:
        return lines
    shown = max(most - 1, 1)
    first = min(max(now - (shown + 1) // 2, 0), len(lines) - shown)
    counts = ((first, "earlier"), (len(lines) - first - shown, "later"))
    more = " and ".join(f"{count} {when}" for count, when in counts if count)
    return [*lines[first : first + shown], Text(f"   … {more}; w lists every change so far", style)]
