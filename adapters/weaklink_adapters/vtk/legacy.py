"""Load a legacy .vtk file."""

import re
from pathlib import Path

from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader

from weaklink_adapters.grids.grid import damaged
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_adapters.vtk.native import raising, to_grid
from weaklink_core.errors import InputError


def load(path: Path) -> TimeSteps:
    content = path.read_bytes()
    kind = re.search(rb"^\s*DATASET\s+(\w+)", content[:2048], re.IGNORECASE | re.MULTILINE)
    if kind and kind[1].upper() != b"UNSTRUCTURED_GRID":
        raise InputError(
            f"it holds {kind[1].decode()}, not an unstructured grid. "
            "Convert it (in ParaView: Append Datasets, then Save Data as .vtu)."
        )
    if re.search(rb"^ASCII", content[:2048], re.IGNORECASE | re.MULTILINE) and not content[-1:].isspace():
        raise damaged("its last line has no end, so its last number may be cut short")
    reader = vtkUnstructuredGridReader()
    reader.SetFileName(str(path))
    for attribute in ("Scalars", "Vectors", "Normals", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{attribute}On")()
    # This reader reports missing data with a mere warning.
    with raising("ERROR|Warning"):
        reader.Update()
    return TimeSteps.of(to_grid(reader.GetOutput()))
