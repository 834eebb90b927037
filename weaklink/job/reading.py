"""`weaklink.read`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from weaklink_adapters.formats import read_model
from weaklink_adapters.options import ReadOptions
from weaklink_core.model import Model
from weaklink_core.notices import Notice
from weaklink_core.units import Units, parse_units

PathName = str | os.PathLike[str]


def read(
    path: PathName, stress: PathName | Sequence[PathName] | None = None, units: str | None = None
) -> Model:
    """Read a mesh and its result sets.

    `stress` names the file or files with the stress, where `path` holds only the mesh. `units` are the file's,
    such as ``"m-Pa"``. The Model is in mm and MPa, with components xx yy zz xy yz xz in global axes. If neither
    `units` nor the file says, it keeps the file's numbers and its `units` are None.

    >>> model = read("shaft.frd", units="mm-MPa")
    >>> (first,) = model.read_stress([0])
    """
    stated = parse_units(units) if units else None
    files = [stress] if isinstance(stress, str | os.PathLike) else stress or []
    model = read_model(Path(path), ReadOptions(stress=tuple(map(Path, files))))
    known = stated or model.units
    return with_units(model, known) if known else model


def with_units(model: Model, units: Units) -> Model:
    """The model in mm and MPa. The user's word on units goes before the file's, with a warning."""
    if model.units and model.units != units:
        clash = Notice(
            "units-overridden",
            f"The file says that its units are {model.units.name}, but they were taken as {units.name}, as told.",
        )
        model = replace(model, warnings=(*model.warnings, clash))
    return model.converted(units)
