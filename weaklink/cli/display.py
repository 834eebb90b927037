"""Results for the terminal."""

import sys
from collections.abc import Callable, Mapping

from weaklink.presentation.tables.defects import defects_tables
from weaklink.presentation.tables.design import design_tables
from weaklink.presentation.tables.summary import (
    facts_table,
    hot_spots_table,
    life_tables,
    populations_table,
    regions_table,
    result_table,
)
from weaklink.presentation.tables.text import Content, coordinates_of, number
from weaklink.presentation.terminal import print_table
from weaklink.result import to_json

_MOST_SHOWN = 5
_MOST_DEFECTS = 30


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


def show_summary(summary: Content) -> None:
    for header, rows in (
        result_table(summary),
        *life_tables(summary),
        facts_table(summary),
        populations_table(summary),
        hot_spots_table(summary, _MOST_SHOWN),
        regions_table(summary, _MOST_SHOWN),
        *(defects_tables(summary["defects"], _MOST_DEFECTS) if "defects" in summary else ()),
        *(design_tables(summary["design"]) if "design" in summary else ()),
    ):
        print_table(rows, header)
    if design := summary.get("design"):
        print(f"{design['verdict'].upper()}. {design['reason']}\n")


def show_info(info: Content) -> None:
    rows = [
        ("File", info["file"]),
        ("Units", info["units"] or "not stated: give `units` in the job"),
        ("Nodes", f"{info['nodes']:,}"),
        ("Elements", f"{info['elements']:,}: {_counts(info['element_types'])}" if info["elements"] else "0"),
        ("Not assessable", _counts(info["refused"])),
        ("Left out", _counts(info["left_out"])),
        ("Bounds", " to ".join(map(coordinates_of, info["bounds"] or ()))),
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
