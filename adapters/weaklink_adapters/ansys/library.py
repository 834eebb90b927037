"""Arrays from ansys-mapdl-reader. It loads slowly, so one child process serves many requests."""

import atexit
import shutil
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from weaklink_adapters.ansys.records import unreadable
from weaklink_adapters.child import Child, CrashError, LibraryError

_BASE_SECONDS, _SLOWEST_BYTES_PER_SECOND = 30.0, 1e6
_BASE_MEMORY, _MEMORY_PER_FILE_BYTE = 1 << 30, 20
_RETIRE_AFTER_BYTES = 100 << 20
"""Of arrays returned: the library leaks memory in step with them."""

# It waits in this folder, since Windows would keep the user's from being removed.
_child = Child(f"{__package__}.extract", "ansys-mapdl-reader", Path(__file__).parent)
_lock, _bytes_served = threading.Lock(), 0
atexit.register(_child.stop)


def fetch(path: Path, sets: list[int] | None = None) -> dict[str, Any]:
    """The arrays of `extract.model`, or given `sets` those of `extract.stress`."""
    global _bytes_served
    size = path.stat().st_size
    seconds, memory = (
        _BASE_SECONDS + size / _SLOWEST_BYTES_PER_SECOND,
        _BASE_MEMORY + _MEMORY_PER_FILE_BYTE * size,
    )
    with _lock, tempfile.TemporaryDirectory(prefix="weaklink-", ignore_cleanup_errors=True) as scratch:
        # On Windows the library opens only ASCII paths.
        if sys.platform == "win32" and not path.name.isascii():
            path = shutil.copyfile(path, Path(scratch, "model.rst"))
        try:
            arrays: dict[str, Any] = _child.call(
                "fetch", path.absolute(), sets, seconds=seconds, memory=memory
            )
        except CrashError:
            raise unreadable("it crashed ansys-mapdl-reader, or used up the memory") from None
        except LibraryError as error:
            raise unreadable(f"ansys-mapdl-reader cannot follow it ({error})") from None
        _bytes_served += sum(each.nbytes for each in arrays.values())
        if _bytes_served > _RETIRE_AFTER_BYTES:
            _bytes_served = 0
            _child.stop()
    return arrays
