"""Results for the terminal. Users' text goes in as text, never as markup."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from weaklink.result import to_json

Content = Mapping[str, Any]

_HOT_SPOTS_SHOWN = 5


def show(content: Content, for_people: Callable[[Content], None], as_json: bool) -> None:
    if as_json:
        print(to_json(content))
    else:
        for_people(content)
    sys.stdout.flush()
    for warning in content.get("warnings", ()):
        note(f"warning: {warning}")


def note(message: str) -> None:
    print(message, file=sys.stderr)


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


def show_summary(summary: Content) -> None:
    strength = summary["job"]["strength"]
    rows = [
        ("Failure probability", number(summary["failure_probability"])),
        ("Load factor for P = 0.5", number(summary["median_load_factor"])),
        *(
            (f"Load factor for P = {each['probability']:g}", number(each["load_factor"]))
            for each in summary["load_factors"]
        ),
        ("Peak equivalent stress", number(summary["max_equivalent_stress"], "MPa")),
        ("Peak Findley damage", number(summary["max_findley_damage"], "MPa")),
        ("Effective area", f"{number(summary['effective_area'])} of {number(summary['area'], 'mm^2')}"),
        ("Effective volume", f"{number(summary['effective_volume'])} of {number(summary['volume'], 'mm^3')}"),
        (
            "Method",
            f"{summary['job']['criterion']['name']}, {strength['model']} over the {strength['domain']}",
        ),
    ]
    print_table(row for row in rows if row[1] not in ("-", "- of -"))
    print_table(
        (
            (
                rank,
                f"{spot['share']:.1%}",
                number(spot["equivalent_stress"], "MPa"),
                f"{spot['instance']}.{spot['node']}" if spot["instance"] else spot["node"] or "-",
                _point(spot["position"]),
            )
            for rank, spot in enumerate(summary["hot_spots"][:_HOT_SPOTS_SHOWN], 1)
        ),
        ("Hot spot", "Share", "Stress", "Node", "Position (mm)"),
    )


def show_info(info: Content) -> None:
    rows = [
        ("File", info["file"]),
        ("Units", info["units"] or "not stated: give `units` in the job"),
        ("Nodes", f"{info['nodes']:,}"),
        ("Elements", f"{info['elements']:,}: {_counts(info['element_types'])}" if info["elements"] else "0"),
        ("Not assessable", _counts(info["refused"])),
        ("Left out", _counts(info["left_out"])),
        ("Bounds", " to ".join(map(_point, info["bounds"] or ()))),
        ("Volume", "" if info["volume"] is None else f"{info['volume']:.6g}"),
        ("Sectors", info["sectors"] if info["sectors"] > 1 else ""),
    ]
    print_table(row for row in rows if row[1])
    print_table(((name, _counts(members)) for name, members in info["sets"].items()), ("Set", "Members"))
    print_table(
        ((c["number"], c["name"], number(c["time"]), number(c["peak_von_mises"])) for c in info["cases"]),
        ("Case", "Name", "Time", "Peak von Mises"),
    )


def _counts(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def _point(coordinates: Sequence[float]) -> str:
    noise = 1e-9 * max(map(abs, coordinates))
    return f"({', '.join(f'{each if abs(each) > noise else 0:.5g}' for each in coordinates)})"
