"""Results for the terminal."""

import sys
from collections.abc import Callable, Mapping

from weaklink.cli.design_display import show_design
from weaklink.cli.terminal import Content, coordinates_of, node_name, number, print_table
from weaklink.result import to_json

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


def show_summary(summary: Content) -> None:
    strength = summary["job"]["strength"]
    rows = [
        (
            "Failure probability" + (", unlimited life" if "design" in summary else ""),
            number(summary["failure_probability"]),
        ),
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
                node_name(spot),
                coordinates_of(spot["position"]),
            )
            for rank, spot in enumerate(summary["hot_spots"][:_HOT_SPOTS_SHOWN], 1)
        ),
        ("Hot spot", "Share", "Stress", "Node", "Position (mm)"),
    )
    if "design" in summary:
        show_design(summary["design"])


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
