"""`weaklink fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from weaklink.presentation.tables.text import Content

_ONLY_IN_THE_FILE = ("tests", "specimens", "uncertainty")


def fit(
    tests: Annotated[
        Path, typer.Argument(metavar="TESTS", help="A table with `stress`, `cycles` and `runout`.")
    ],
    model: Annotated[str, typer.Option(metavar="NAME", help="weibull, gpd, lognormal, basquin or bilinear.")],
    specimen: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="axial, rotating-bending, torsion, or a job's .toml file."),
    ] = None,
    diameter: Annotated[float | None, typer.Option(metavar="MM", help="Of the gauge section.")] = None,
    length: Annotated[float | None, typer.Option(metavar="MM", help="Of the gauge section.")] = None,
    ratio: Annotated[float | None, typer.Option(metavar="R", help="The stress ratio.  [default: -1]")] = None,
    nominal_stress: Annotated[
        float | None, typer.Option(metavar="MPA", help="The nominal amplitude of a specimen job's load.")
    ] = None,
    hardness: Annotated[float | None, typer.Option(metavar="HV", help="Vickers hardness, for gpd.")] = None,
    q: Annotated[float | None, typer.Option("--q", metavar="Q", help="In place of the hardness.")] = None,
    domain: Annotated[
        str | None, typer.Option(metavar="NAME", help="surface or volume.  [default: as in a job]")
    ] = None,
    reference_size: Annotated[
        float | None,
        typer.Option(metavar="SIZE", help="In mm^2 or mm^3.  S-N fields need it.  [default: the specimen's]"),
    ] = None,
    criterion: Annotated[
        str | None, typer.Option(metavar="NAME", help="For torsion or a mean stress: that of your jobs.")
    ] = None,
    k: Annotated[float | None, typer.Option("--k", metavar="K", help="The criterion's parameter.")] = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="For an S-N field: ml or paper.  [default: ml]")
    ] = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For an S-N field: amplitude or range.  [default: amplitude]"),
    ] = None,
    confidence: Annotated[float, typer.Option(metavar="C", help="Of the intervals.")] = 0.95,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The fit to write.  [default: TESTS.fit.json, here]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")] = False,
) -> None:
    """Fit a strength model to fatigue tests, and save it for a job."""
    out = out or Path(f"{tests.stem}.fit.json")
    arguments = dict(locals())

    from weaklink.cli.display import note, show
    from weaklink.cli.progress import progress_on_screen
    from weaklink.methods.fitting.fitting import fit_with, plot_path
    from weaklink_adapters.fit_file import fit_json

    with progress_on_screen() as worker:
        content = fit_json(fit_with(worker, arguments))
    brief = {key: value for key, value in content.items() if key not in _ONLY_IN_THE_FILE}
    show(brief, lambda _: (_show_field if "life_regression" in content else _show_fit)(content), as_json)
    note(f"Wrote {out} and {plot_path(out)}. Name the first as `fit` in a job's [strength].")


def _show_fit(content: "Content") -> None:
    from weaklink.presentation.tables.text import number
    from weaklink.presentation.terminal import print_table

    goodness, criterion = content["goodness"], content["criterion"] or {}
    facts = [
        ("Model", f"{content['model']} over the {content['domain']}"),
        ("Criterion", ", ".join(v if key == "name" else f"{key} = {v:g}" for key, v in criterion.items())),
        ("Log-likelihood", f"{goodness['log_likelihood']:.4f}"),
        (
            "Deviance",
            f"{goodness['deviance']:.3g}, p = {number(goodness['p_value'] and round(goodness['p_value'], 3))}",
        ),
    ]
    print_table(row for row in facts if row[1])
    _show_parameters(content)
    rows = []
    for specimen in content["specimens"]:
        name = specimen["name"]
        broken = [not test["runout"] for test in content["tests"] if test["specimen"] == name]
        median = number(content["median_amplitudes"][name], "MPa")
        rows.append((name, f"{sum(broken)} of {len(broken)}", number(specimen["peak"]), median))
    print_table(rows, ("Specimen", "Broken", "Peak / nominal", "Median amplitude"))


def _show_field(content: "Content") -> None:
    from weaklink.presentation.terminal import print_table

    goodness, regression = content["goodness"], content["life_regression"]
    broken = [not test["runout"] for test in content["tests"]]
    method = "on probability paper" if content["method"] == "paper" else "by maximum likelihood"
    print_table(
        [
            ("Model", f"{content['model']} over the {content['domain']}, {method}"),
            ("Stress", content["parameters"]["measure"]),
            ("Broken", f"{sum(broken)} of {len(broken)}"),
            ("Log-likelihood", f"{goodness['log_likelihood']:.4f}, AIC {goodness['aic']:.2f}"),
            ("Correlation on paper", f"{goodness['correlation']:.4f}"),
            (
                "Life over stress",
                f"k = {regression['exponent']:.4g}, scatter of ln(life) {regression['scatter']:.3g}",
            ),
        ]
    )
    _show_parameters(content)


def _show_parameters(content: "Content") -> None:
    from weaklink.presentation.tables.text import number
    from weaklink.presentation.terminal import print_table

    ranges = {
        name: " to ".join("open" if end is None else number(end) for end in ends)
        for name, ends in content["intervals"].items()
    }
    print_table(
        (
            (name, f"{value:.5g}", ranges.get(name, "given"))
            for name, value in content["parameters"].items()
            if value and name != "measure"
        ),
        ("Parameter", "Value", f"{100 * content['confidence']:g} % interval"),
    )
