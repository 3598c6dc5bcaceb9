"""The plain table that several commands print."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str | Text]], left_columns: int = 1
) -> Table:
    """Columns after the first `left_columns` hold figures. A narrow cell folds: it is never cut."""
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for place, heading in enumerate(headings):
        result.add_column(
            Text(heading),
            justify="left" if place < left_columns else "right",
            style="cyan" if place == 0 else "",
            overflow="fold",
        )
    for row in rows:
        result.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return result
