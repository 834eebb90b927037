"""The `weaklink` command."""

import io
import sys

from weaklink_core.errors import InputError


def main() -> None:
    from weaklink.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="weaklink")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
