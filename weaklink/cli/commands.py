"""The commands and their options. Each imports what it needs when it runs, so that help comes at once."""

from pathlib import Path
from typing import Annotated

import typer

from weaklink._version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
StressFiles = Annotated[
    list[Path] | None,
    typer.Option("--stress", metavar="FILE", help="A file that holds the stress; repeatable."),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"weaklink {__version__}")
        raise typer.Exit


@app.callback()
def _weaklink(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Failure probability of a part in fatigue, from its finite element result."""


@app.command()
def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the model, job and results.")] = Path(
        "weaklink_demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Assess a shipped notched shaft, solved with CalculiX."""
    from weaklink.demo import unpack_demo

    run(unpack_demo(out), out, as_json)


@app.command()
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A result file or a mesh.")],
    stress: StressFiles = None,
    as_json: AsJson = False,
) -> None:
    """Show what is in a file, in the file's own units."""
    from weaklink.cli.display import show, show_info
    from weaklink.info import describe
    from weaklink_adapters.options import ReadOptions
    from weaklink_adapters.readers import read_model

    show(describe(read_model(file, ReadOptions(stress=tuple(stress or ())))), show_info, as_json)


@app.command()
def run(
    job: Annotated[Path, typer.Argument(metavar="JOB", help="A job file in TOML.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the results.  [default: JOB_results]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Assess a job, and write summary.json and the fields."""
    from weaklink.cli.display import note, show, show_summary
    from weaklink.cli.progress import progress_on_screen
    from weaklink.running import run_with

    folder = out or job.parent / f"{job.stem}_results"
    with progress_on_screen() as worker:
        result = run_with(worker, job, folder)
    show(result.summary, show_summary, as_json)
    note(f"Results are in {folder}")
