"""The child process. It answers each line of JSON on stdin with one on stdout, and ends when stdin does."""

import faulthandler
import gc
import json
import os
import shutil
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from weaklink_adapters.ansys.records import unreadable
from weaklink_core.errors import InputError

READY = "ready"


def _limit_memory(extra_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            resource.setrlimit(
                resource.RLIMIT_AS, (used + extra_bytes, resource.getrlimit(resource.RLIMIT_AS)[1])
            )


def _enter_folder(path: Path, scratch: Path) -> Path:
    """A bare name for the file, since on Windows the library opens only ASCII paths."""
    if sys.platform == "win32" and not path.name.isascii():
        path = shutil.copyfile(path, scratch / "model.rst")
    os.chdir(path.parent)
    return Path(path.name)


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    from weaklink_adapters.ansys import extract

    output, home = Path(request["output"]), os.getcwd()
    _limit_memory(request["bytes"])
    # This watchdog ends even a loop in compiled code, and needs no living parent.
    faulthandler.dump_traceback_later(request["seconds"], exit=True)
    try:
        path = _enter_folder(Path(request["path"]), output.parent)
        sets = request["sets"]
        np.savez(output, **(extract.model(path) if sets is None else extract.stress(path, sets)))
    except InputError as error:
        return {"error": str(error)}
    except OSError as error:
        return {
            "error": f"cannot be read ({error}). Check the file, and that {output.parent.parent} has room."
        }
    except Exception as error:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())[:120]}"
        return {"error": str(unreadable(f"ansys-mapdl-reader cannot follow it ({cause})")), "unsound": True}
    finally:
        faulthandler.cancel_dump_traceback_later()
        os.chdir(home)
    return {}


def main() -> None:
    # Whatever the library prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    try:
        from weaklink_adapters.ansys import extract  # noqa: F401
    except Exception as error:
        print(ascii(error), file=replies, flush=True)
        return
    gc.freeze()
    print(READY, file=replies, flush=True)
    for line in sys.stdin:
        reply = _answer(json.loads(line))
        gc.collect()  # Closes the file, which Windows would otherwise keep the solver from replacing.
        print(json.dumps(reply), file=replies, flush=True)
