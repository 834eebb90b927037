"""`weaklink plugin`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Use weaklink from inside a solver.")


@app.command()
def install(
    host: Annotated[
        str,
        typer.Argument(metavar="HOST", help="abaqus, ansys, mapdl, mechanical, calculix, paraview or ncode."),
    ],
    into: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder.  [default: the host's usual one]")
    ] = None,
) -> None:
    """Copy a host's plug-in, wired to this Python. It replaces no file of yours."""
    from weaklink.cli import installing

    print(installing.install(host, into))
