"""The line by which weaklink.mac starts its script, in letters that APDL passes on unchanged."""

import re
import shlex
from collections.abc import Mapping

from weaklink_core.errors import InputError

_LONGEST = 600
_TO_MESSAGE = " > weaklink_message.txt 2>&1"
_PLAIN = re.compile(r"[A-Za-z0-9_ .:/\\()+=@~-]*")


def system_command(python: str, script: str, environment: Mapping[str, str], on_windows: bool) -> str:
    """MAPDL's own Python and libraries must not reach ours, hence -E and the library path."""
    if on_windows:
        home = environment.get("USERPROFILE", "")
        # Without `call`, cmd would strip the first and last quote.
        command = f"call {_for_cmd(python, home)} -E {_for_cmd(script, home)}"
    else:
        libraries = _for_sh(environment.get("LD_LIBRARY_PATH", ""))
        command = f"LD_PRELOAD= LD_LIBRARY_PATH={libraries} {_for_sh(python)} -E {_for_sh(script)}"
    if len(command + _TO_MESSAGE) > _LONGEST:
        raise InputError(
            f"{script}: the command that starts this is too long for MAPDL. Choose a shorter folder with "
            "--into, or install with a shorter LD_LIBRARY_PATH."
        )
    return command + _TO_MESSAGE


def _for_sh(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return shlex.quote(word)
    raw = word.encode("utf-8", "surrogateescape")
    escaped = re.sub(rb"[^A-Za-z0-9_ ./]", lambda match: b"\\%03o" % match[0][0], raw).decode("ascii")
    return f"\"`printf '{escaped}'`\""


def _for_cmd(path: str, home: str) -> str:
    prefix, rest = "", path
    if not _PLAIN.fullmatch(home) and path.lower().startswith(home.lower() + "\\"):
        prefix, rest = "%USERPROFILE%", path[len(home) :]
    if not _PLAIN.fullmatch(rest):
        raise InputError(
            f"{path}: MAPDL cannot start a program whose path holds such letters or signs. Use a folder named "
            "in plain ASCII, for Python and with --into."
        )
    return f'"{prefix}{rest}"'
