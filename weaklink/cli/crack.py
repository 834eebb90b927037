"""`weaklink crack`."""

from typing import TYPE_CHECKING, Annotated

import typer

from weaklink.cli.kitagawa import number_list

if TYPE_CHECKING:
    from weaklink.presentation.tables.text import Content


def crack(
    size: Annotated[float, typer.Option(metavar="UM", help="The root of the defect's area.")],
    stress_range: Annotated[float, typer.Option(metavar="MPA", help="Twice the amplitude.")],
    ratio: Annotated[float, typer.Option(metavar="R", help="The stress ratio.")] = -1.0,
    law: Annotated[str | None, typer.Option(metavar="NAME", help="steel_air or steel_marine.")] = None,
    c: Annotated[
        str | None, typer.Option("--c", metavar="C[,C]", help="For mm per cycle and MPa mm^0.5, by stage.")
    ] = None,
    m: Annotated[str | None, typer.Option("--m", metavar="M[,M]", help="The steeper stage first.")] = None,
    log_scatter: Annotated[
        str | None, typer.Option(metavar="S[,S]", help="The standard deviation of log10(c).")
    ] = None,
    final_size: Annotated[float | None, typer.Option(metavar="UM", help="Where growth ends.")] = None,
    toughness: Annotated[float | None, typer.Option(metavar="K", help="In MPa mm^0.5.")] = None,
    threshold: Annotated[float | None, typer.Option(metavar="DK", help="The range, in MPa mm^0.5.")] = None,
    fatigue_limit: Annotated[
        float | None,
        typer.Option(metavar="MPA", help="Amplitude without defects; corrects for short cracks."),
    ] = None,
    yield_strength: Annotated[float | None, typer.Option(metavar="MPA", help="To check plasticity.")] = None,
    location: Annotated[str, typer.Option(metavar="NAME", help="surface or internal.")] = "surface",
    probability: Annotated[
        str | None, typer.Option(metavar="P,...", help="Of failure.  [default: 0.01,0.1,0.5]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")] = False,
) -> None:
    """Remaining cycles of one defect, by Paris's law."""
    options = dict(locals())

    from weaklink.cli.display import show
    from weaklink.methods.kitagawa.crack import describe_crack

    for key in ("c", "m", "log_scatter", "probability"):
        options[key] = number_list(options[key], f"--{key.replace('_', '-')}")
    show(describe_crack(options), _show_crack, as_json)


def _show_crack(content: "Content") -> None:
    from weaklink.presentation.tables.text import number
    from weaklink.presentation.terminal import print_table

    end = "as given" if content["ends_by"] == "final_size" else "at the fracture toughness"
    print_table(
        [
            ("Initial range of stress intensity", number(content["intensity_range"], "MPa mm^0.5")),
            ("Final size", f"{number(content['final_size'], 'um')}, {end}"),
        ]
    )
    lives = ["does not grow" if cycles is None else number(cycles) for cycles in content["cycles"]]
    print_table(zip(content["probability"], lives, strict=True), ("Failure probability", "Cycles"))
