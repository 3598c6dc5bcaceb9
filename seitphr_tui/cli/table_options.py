"""The options of the commands that read users' tables, and the printing of what was understood."""

import os
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.table import Table

from seitphr_tui import shell
from seitphr_tui.cli import output
from seitphr_tui.cli.parsing import Arguments, Parser, split_assignment
from seitphr_tui.errors import InputError
from seitphr_tui.files import claim_file
from seitphr_tui.tables.dates import ORDERS
from seitphr_tui.tables.numbers import MARKS
from seitphr_tui.tables.table import ReadOptions


def add_table_options(parser: Parser, dates: bool = True) -> None:
    group = parser.add_argument_group("reading tables")
    group.add_argument(
        "--where",
        metavar="COLUMN=VALUE",
        action="append",
        default=[],
        help="keep only these rows; may be repeated. * is every value, and sheet=NAME a sheet",
    )
    group.add_argument("--decimal", choices=list(MARKS), help="the mark in a number like 1.234")
    if dates:
        group.add_argument("--dates", choices=ORDERS, help="the order in a date like 01/02/2020")


def reading_from(args: Arguments) -> ReadOptions:
    where: dict[str, list[str]] = {}
    for typed in args.where:
        column, value = split_assignment("--where", typed, "--where country=France")
        same = next((name for name in where if name.lower() == column.lower()), column)
        where.setdefault(same, []).append(value)
    return ReadOptions(where, vars(args).get("region", ()), args.decimal, vars(args).get("dates"))


def checked(flag: str, typed: str, parse: Callable[[Any], Any]) -> Any:
    """A flag's value, read by one of the scenario's parsers."""
    try:
        return parse(typed)
    except InputError as error:
        raise InputError(f"{flag} {error}.") from None


def claim_scenario_file(args: Arguments, *tables: Path) -> None:
    """Stop early if --out cannot be written. Not even --force replaces a table being read."""
    if any(os.path.realpath(table) == os.path.realpath(args.out) for table in tables):
        raise InputError(f"--out {args.out} is a file that this command reads. Name a new file.")
    claim_file(args.out, args.force)


def print_understood(path: Path | str, notes: Iterable[str]) -> None:
    out = output.console()
    out.print(str(path), style="bold", soft_wrap=True)
    for note in notes:
        indented = textwrap.fill(
            note, out.width, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
        out.print(indented, soft_wrap=True)


def print_figures(title: str, rows: Iterable[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, 3))
    table.add_column(style="cyan", no_wrap=True)
    for label, value in rows:
        table.add_row(f"  {label}", value)
    out = output.console()
    out.print(f"\n{title}", style="bold")
    out.print(table, "", sep="\n")


def print_written(path: Path) -> None:
    plan = shell.command("--scenario", path)
    output.console().print(f"Wrote {path}. Plan with: {plan}", soft_wrap=True)


def command_lines(command: str, args: Arguments, options: Sequence[str]) -> list[str]:
    """The command with those of `options` that were given, and files by their names alone."""
    words: list[object] = []
    for option in options:
        given = getattr(args, option.replace("-", "_"))
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                words.append(f"--{option}")
            elif value is not None and value is not False:
                words += [f"--{option}", Path(value.name) if isinstance(value, Path) else value]
    return [shell.command(command, *words)]
