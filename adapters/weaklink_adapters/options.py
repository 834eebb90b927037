"""What a reader may be told besides the file's path."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReadOptions:
    """The job's `[model]` keys that bear on reading."""

    stress: tuple[Path, ...] = ()
    """Files that hold the stress, where the main file holds only the mesh."""
    deck: Path | None = None
    """An input deck that supplies the sets, element kinds and thickness that a result file lacks."""
    stress_array: str | tuple[str, ...] | None = None
    """The name of the stress array, where a file has several; or several names, each then a case."""
    global_axes: bool = False
    """The user's word that stress which might be in local axes is in global axes."""
    component_order: tuple[str, ...] | None = None
    """The order of six unnamed components; of a 3 x 3 array, what stands in the places xx yy zz xy yz xz."""
