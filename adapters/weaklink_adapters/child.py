"""Call a module's functions in a child process, so that a library's crash or endless loop becomes an error."""

import faulthandler
import gc
import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, cast

from weaklink_core.errors import InputError

# The path is set first, so that no script in the user's folder stands in for a module.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class LibraryError(Exception):
    """The library failed in a way that the called function did not foresee, and may be unsound now."""


class CrashError(LibraryError):
    """The process ended. The message holds its last words, or else its exit code."""


class Child:
    """Starts on the first call, is replaced after a failure, and ends with this process at the latest."""

    def __init__(self, module: str, library: str, folder: Path | None = None) -> None:
        """`library` is for messages; `folder` is the one to work in, if not the present one."""
        self.module, self.library, self.folder = module, library, folder
        self.process: subprocess.Popen[bytes] | None = None
        self._owner = os.getpid()

    def call(self, function: str, *arguments: Any, seconds: float, memory: int | None = None) -> Any:
        """Its InputError and OSError pass through. On Linux, `memory` bounds the bytes that it may take."""
        is_used = self.process is not None and self._owner == os.getpid()
        try:
            if not is_used:
                self._start()
            started = time.monotonic()
            result, error = self._exchange((function, arguments, seconds, memory))
        except BaseException:
            self.stop()
            raise
        if isinstance(error, LibraryError):
            self.stop()
        if isinstance(error, CrashError) and time.monotonic() - started >= seconds:
            raise InputError(
                f"reading did not end within {seconds:.0f} s. The file is damaged, or its drive is very slow: "
                "copy it again, to a local drive."
            )
        # An earlier file may have harmed a used process, so only a new one can condemn this file.
        if isinstance(error, CrashError) and is_used:
            return self.call(function, *arguments, seconds=seconds, memory=memory)
        if error:
            raise error
        return result

    def stop(self) -> None:
        process, self.process = self.process, None
        if process is not None and self._owner == os.getpid():
            process.kill()
            with suppress(OSError), self._log, process:
                pass

    def _start(self) -> None:
        self._owner, self._log = os.getpid(), tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, self.module, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            cwd=self.folder,
            env=os.environ | _ONE_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if error := self._exchange(None)[1]:
            raise InputError(f"{self.library} does not load ({error}). Install weaklink again.")

    def _exchange(self, request: object) -> tuple[Any, Exception | None]:
        """The result and the error. Without a request, the greeting of a new process."""
        process = cast(Any, self.process)
        try:
            if request:
                _send(process.stdin, request)
            return cast(tuple[Any, Exception | None], pickle.load(process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=5)
            self._log.seek(0)
            last_words = "".join(self._log.read().decode(errors="replace").strip().splitlines()[-1:])
            return None, CrashError(last_words[:200] or f"code {process.returncode}")


def serve(name: str) -> None:
    """The child's side: a reply to each request, until its input ends."""
    # Whatever the library prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    module = import_module(name)
    gc.freeze()
    _send(replies, (None, None))
    with suppress(EOFError):
        while True:
            _send(replies, _answer(module, *pickle.load(sys.stdin.buffer)))


def _answer(
    module: object, function: str, arguments: tuple[Any, ...], seconds: float, memory: int | None
) -> tuple[Any, Exception | None]:
    if memory:
        _limit_memory(memory)
    # This watchdog ends even a loop in compiled code, and needs no living parent.
    faulthandler.dump_traceback_later(seconds, exit=True)
    reply: tuple[Any, Exception | None]
    try:
        reply = getattr(module, function)(*arguments), None
    except (InputError, OSError) as error:
        reply = None, (OSError if isinstance(error, OSError) else InputError)(str(error))
    except Exception as error:
        reply = None, LibraryError(f"{type(error).__name__}: {' '.join(str(error).split())[:120]}")
    faulthandler.cancel_dump_traceback_later()
    gc.collect()  # Closes the file, which Windows would otherwise keep the solver from replacing.
    return reply


def _limit_memory(extra_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            resource.setrlimit(
                resource.RLIMIT_AS, (used + extra_bytes, resource.getrlimit(resource.RLIMIT_AS)[1])
            )


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
