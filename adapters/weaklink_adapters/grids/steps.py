"""The time steps of a file, and their loading in a child process."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from weaklink_adapters.child import Child, LibraryError
from weaklink_adapters.grids.grid import Grid, damaged
from weaklink_adapters.grids.tensors import find_tensors
from weaklink_core.errors import InputError

_SECONDS = 60.0
_SECONDS_PER_BYTE = 1e-6


@dataclass(frozen=True)
class TimeSteps:
    """What a format's `load(path)` returns. A file without time has one step, at None."""

    times: Sequence[float | None]
    load: Callable[[int], Grid]
    sources: Sequence[Path] = ()
    """The files that the main one refers to."""

    @classmethod
    def of(cls, mesh: Grid, steps: Iterable[tuple[float | None, Grid]] = ()) -> "TimeSteps":
        """The steps that hold a tensor, or else the bare mesh. Grids should share their mesh arrays."""
        kept = [(time, grid) for time, grid in steps if find_tensors(grid)] or [(None, mesh)]
        return cls([time for time, _ in kept], [grid for _, grid in kept].__getitem__)


def load_in_child(module: str, path: Path) -> TimeSteps:
    """Every step of a file, by the `load` function of a module."""
    # XDMF keeps its data in files beside it.
    size = sum(each.stat().st_size for each in (path, *path.parent.glob("*.h5")) if each.exists())
    child = Child(__name__, "the reader of this format")
    try:
        steps: TimeSteps = child.call(
            "load_checked", module, path, seconds=_SECONDS + _SECONDS_PER_BYTE * size
        )
    except LibraryError as error:
        raise damaged(f"the library that reads it stopped ({error})") from None
    finally:
        child.stop()
    return steps


def load_checked(module: str, path: Path) -> TimeSteps:
    """Whatever goes wrong becomes an InputError."""
    try:
        steps: TimeSteps = import_module(module).load(path)
        for step in range(len(steps.times)):
            steps.load(step).check()
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"reading this format needs the package {error.name}, which is missing. "
            f"Install it with `pip install {error.name}`, or install weaklink with its `formats` extra."
        ) from None
    except (Exception, SystemExit) as error:
        raise InputError(
            f"it is damaged, or uses a part of its format that cannot be read ({type(error).__name__}: "
            f"{str(error)[:200]}). Write it again, or convert it to .vtu in ParaView."
        ) from None
    return steps
