"""Runs the worker process, so that a crash of the library becomes an error.

The library loads slowly, so one worker serves many requests. It holds no file open between them, is replaced
after a failure or much work, and ends with this process.
"""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from weaklink_adapters.ansys.records import unreadable
from weaklink_adapters.ansys.worker import READY
from weaklink_core.errors import InputError

_START = "import sys; sys.path[:] = sys.argv[1:]; from weaklink_adapters.ansys.worker import main; main()"
_BASE_SECONDS, _SLOWEST_BYTES_PER_SECOND = 30.0, 1e6
_BASE_MEMORY, _MEMORY_PER_FILE_BYTE = 1 << 30, 20
_RETIRE_AFTER_BYTES = 100 << 20
"""Of arrays returned: the library leaks memory in step with them."""


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.bytes_served = 0
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parent,
            env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            encoding="ascii",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def exchange(self, line: str) -> str:
        """Send text and read a line, which is empty if the worker has died."""
        if self.process.stdin is None or self.process.stdout is None:
            return ""
        try:
            self.process.stdin.write(line)
            self.process.stdin.flush()
            return self.process.stdout.readline().strip()
        except OSError:
            return ""


_worker: _Worker | None = None
_lock = threading.Lock()


@atexit.register
def stop() -> None:
    """End the worker, if this process has one."""
    global _worker
    worker, _worker = _worker, None
    if worker is not None and worker.owner == os.getpid():
        worker.process.kill()
        with suppress(OSError), worker.process:
            pass


def fetch(path: Path, sets: list[int] | None = None) -> dict[str, Any]:
    """The arrays of `extract.model`, or given `sets` those of `extract.stress`."""
    size = path.stat().st_size
    with _lock, tempfile.TemporaryDirectory(prefix="weaklink-", ignore_cleanup_errors=True) as folder:
        output = Path(folder, "arrays.npz").absolute()
        request = {
            "path": str(path.absolute()),
            "sets": sets,
            "output": str(output),
            "seconds": _BASE_SECONDS + size / _SLOWEST_BYTES_PER_SECOND,
            "bytes": _BASE_MEMORY + _MEMORY_PER_FILE_BYTE * size,
        }
        try:
            error = _ask(request)
        except BaseException:
            stop()
            raise
        if error:
            raise InputError(error)
        if _worker is not None:
            _worker.bytes_served += output.stat().st_size
            if _worker.bytes_served > _RETIRE_AFTER_BYTES:
                stop()
        with np.load(output, allow_pickle=False) as arrays:
            return dict(arrays)


def _ask(request: dict[str, Any]) -> str | None:
    """Have the request carried out, or say why it was not."""
    global _worker
    is_new = False
    if _worker is None or _worker.owner != os.getpid():
        _worker, is_new = _Worker(), True
        greeting = _worker.exchange("")
        if greeting != READY:
            cause = greeting or "its process ended"
            raise InputError(f"ansys-mapdl-reader does not load ({cause}). Install weaklink again.")
    started = time.monotonic()
    line = _worker.exchange(json.dumps(request) + "\n")
    if line:
        reply: dict[str, str] = json.loads(line)
        if "unsound" in reply:
            stop()
        return reply.get("error")
    stop()
    if time.monotonic() - started >= request["seconds"]:
        return (
            f"reading did not end within {request['seconds']:.0f} s. The file is damaged, or its drive is "
            "very slow: copy it again, to a local drive."
        )
    # An earlier file may have harmed a used worker, so only a new one can condemn this file.
    return (
        str(unreadable("it crashed ansys-mapdl-reader, or used up the memory")) if is_new else _ask(request)
    )
