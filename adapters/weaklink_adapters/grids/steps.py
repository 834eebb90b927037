"""Load a file in a child process, so that a library's crash or endless loop becomes a message."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from weaklink_adapters.grids.grid import Grid, TimeSteps, damaged
from weaklink_adapters.grids.tensors import find_tensors
from weaklink_core.errors import InputError

_SECONDS = 60.0
_SECONDS_PER_BYTE = 1e-6
_START = (
    "import pickle, sys; sys.path[:], *job = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve(*job)"
)


@dataclass(frozen=True)
class Loaded:
    """What a format's `load(path)` returns. Grids should share their mesh arrays."""

    times: Sequence[float | None]
    grids: Sequence[Grid]
    sources: Sequence[Path] = ()

    @classmethod
    def of(cls, mesh: Grid, steps: Iterable[tuple[float | None, Grid]]) -> "Loaded":
        """The steps that hold a tensor, or else the bare mesh."""
        kept = [(time, grid) for time, grid in steps if find_tensors(grid)] or [(None, mesh)]
        return cls([time for time, _ in kept], [grid for _, grid in kept])


def load_in_child(module: str, path: Path) -> TimeSteps:
    """Every step of a file, by the `load` function of a module."""
    # XDMF keeps its data in files beside it.
    size = path.stat().st_size + sum(
        each.stat().st_size for each in path.parent.glob("*.h5") if each.exists()
    )
    limit = _SECONDS + _SECONDS_PER_BYTE * size
    with tempfile.TemporaryDirectory(prefix="weaklink-") as folder:
        answer = Path(folder, "answer")
        try:
            child = subprocess.run(
                # Isolated, so that no script in the user's folder stands in for a module.
                [sys.executable, "-I", "-c", _START],
                input=pickle.dumps((sys.path, module, os.fspath(path), os.fspath(answer))),
                capture_output=True,
                timeout=limit,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise damaged(f"reading it did not end within {limit:.0f} s") from None
        if child.returncode:
            last_words = "".join(child.stderr.decode(errors="replace").strip().splitlines()[-1:])[:200]
            raise damaged(f"the library that reads it stopped ({last_words or f'code {child.returncode}'})")
        with answer.open("rb") as file:
            loaded: Loaded | str = pickle.load(file)
    if isinstance(loaded, str):
        raise InputError(loaded)
    return TimeSteps(loaded.times, loaded.grids.__getitem__, loaded.sources)


def load_or_explain(module: str, path: Path) -> Loaded | str:
    """The file's content, or the message that refuses it."""
    try:
        loaded: Loaded = import_module(module).load(path)
        for grid in loaded.grids:
            grid.check()
    except InputError as error:
        return str(error)
    except ImportError as error:
        return (
            f"reading this format needs the package {error.name}, which is missing. "
            f"Install it with `pip install {error.name}`, or install weaklink with its `formats` extra."
        )
    except (Exception, SystemExit) as error:
        return (
            f"it is damaged, or uses a part of its format that cannot be read ({type(error).__name__}: "
            f"{str(error)[:200]}). Write it again, or convert it to .vtu in ParaView."
        )
    return loaded


def serve(module: str, path: str, answer: str) -> None:
    with open(answer, "wb") as file:
        pickle.dump(load_or_explain(module, Path(path)), file, protocol=pickle.HIGHEST_PROTOCOL)
