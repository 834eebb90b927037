"""Numbers and tables for the terminal. Users' text goes in as text, never as markup."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

Content = Mapping[str, Any]
Rows = tuple[list[str], list[list[str]]]
"""A header, which may be empty, and the rows under it."""


def number(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    return f"{value:,.0f} {unit}".strip() if 1e4 <= abs(value) < 1e9 else f"{value:.4g} {unit}".strip()


def print_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> None:
    table = Table(box=None, show_header=bool(header), pad_edge=False, padding=(0, 2, 0, 0))
    for title in header:
        table.add_column(Text(title), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell), overflow="fold") for cell in row))
    if table.row_count:
        console = Console(highlight=False, width=None if sys.stdout.isatty() else 160)
        with console.capture() as captured:
            console.print(table)
        print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def coordinates_of(coordinates: Sequence[float]) -> str:
    noise = 1e-9 * max(map(abs, coordinates))
    return f"({', '.join(f'{each if abs(each) > noise else 0:.5g}' for each in coordinates)})"


def node_name(point: Content) -> str:
    return f"{point['instance']}.{point['node']}" if point["instance"] else str(point["node"] or "-")


def place(point: Content) -> str:
    return f"{node_name(point)} at {coordinates_of(point['position'])}"
