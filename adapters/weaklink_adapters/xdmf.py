"""Load an XDMF 3 file through meshio."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from meshio.xdmf import TimeSeriesReader

from weaklink_adapters.files import require_file
from weaklink_adapters.grids.cells import cell_type
from weaklink_adapters.grids.grid import NO_ORDER, Array, Grid, from_blocks
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_core.errors import InputError

_FAMILIES = {"triangle": "tri", "tetra": "tet", "hexahedron": "hex"}
_TENSOR6 = ("xx", "xy", "xz", "yy", "yz", "zz")
_MESHIO_GRIDS = ("Grid", "TimeSeries_meshio")


class _Reader(TimeSeriesReader):  # type: ignore[misc]
    """meshio's reader, for any <Grid>. Alone it sees one collection; FEniCS writes one for each field."""

    def __init__(self, path: Path) -> None:
        self.filename = path
        self.hdf5_files: dict[Path, Any] = {}

    def mesh(self, element: ElementTree.Element) -> Grid:
        self.mesh_grid = element
        points, cells = self.read_points_cells()
        blocks = []
        for block in cells:
            family = block.type.rstrip("0123456789")
            nodes = block.data.reshape(len(block.data), -1)
            if nodes.shape[1] in (18, 27):
                raise InputError(f"XDMF writers differ on the node order of {block.type}. Write a .vtu file.")
            blocks.append((cell_type(_FAMILIES.get(family, family), nodes.shape[1]), nodes))
        return from_blocks(points, blocks)

    def arrays(self, element: ElementTree.Element, by_meshio: bool) -> dict[str, Mapping[str, Array]]:
        sites: dict[str, Any] = {"on_points": {}, "on_cells": {}}
        for attribute in element.iterfind("Attribute"):
            name, centre = attribute.attrib["Name"], attribute.get("Center", "Node")
            if centre == "Grid":
                continue
            if centre not in ("Node", "Cell") or len(attribute) != 1:
                raise InputError(
                    f"'{name}' is no plain node or cell data (a checkpoint, perhaps). "
                    "Interpolate it to the mesh's nodes and write it as a function."
                )
            values = self._read_data_item(attribute[0])
            array = Array(values.reshape(len(values), -1))
            if array.values.shape[1] == 6:
                # meshio calls any six columns Tensor6, without putting them in that order.
                settled = attribute.get("AttributeType", attribute.get("Type")) == "Tensor6" and not by_meshio
                array = replace(array, components=_TENSOR6) if settled else replace(array, refusal=NO_ORDER)
            sites["on_points" if centre == "Node" else "on_cells"][name] = array
        return sites


def load(path: Path) -> TimeSteps:
    root = ElementTree.parse(path).getroot()
    if any(
        g.get("GridType") == "Collection" and g.get("CollectionType") != "Temporal" for g in root.iter("Grid")
    ):
        raise InputError("it holds a spatial collection of grids. Merge them, and save a .vtu or .pvd file.")
    sources = _data_files(path, root)
    by_meshio = any(grid.get("Name") in _MESHIO_GRIDS for grid in root.iter("Grid"))
    elements = [grid for grid in root.iter("Grid") if grid.get("GridType") != "Collection"]
    with _Reader(path) as reader:
        meshes = (reader.mesh(element) for element in elements if element.find("Topology") is not None)
        mesh = next(meshes, None)
        if mesh is None or not all(other.has_mesh_of(mesh) for other in meshes):
            raise InputError("it holds no mesh, or several that differ. Write one mesh with its results.")
        steps: dict[float, Grid] = {}
        for element in sorted(elements, key=lambda element: element.find("Time") is not None):
            arrays = reader.arrays(element, by_meshio)
            if (stamp := element.find("Time")) is not None:
                time = float(stamp.attrib["Value"])
                steps[time] = _extended(steps.get(time, mesh), arrays)
            else:
                mesh = _extended(mesh, arrays)
    timed: list[tuple[float | None, Grid]] = [(time, steps[time]) for time in sorted(steps)]
    return replace(TimeSteps.of(mesh, timed), sources=sources)


def _extended(grid: Grid, arrays: Mapping[str, Mapping[str, Array]]) -> Grid:
    for site, new in arrays.items():
        for name in new.keys() & getattr(grid, site).keys():
            if not np.array_equal(new[name].values, getattr(grid, site)[name].values, equal_nan=True):
                raise InputError(f"it holds '{name}' twice for one time. Give each step its own time.")
    return grid.adding(**arrays)


def _data_files(path: Path, root: ElementTree.Element) -> list[Path]:
    files: dict[Path, None] = {}
    for item in root.iter("DataItem"):
        if item.get("Format") == "Binary":
            raise InputError("it keeps data in raw binary files. Write it with HDF5 or XML data.")
        if item.get("Format") == "HDF":
            files[path.parent / (item.text or "").strip().rpartition(":")[0]] = None
        else:
            item.set("Format", item.get("Format", "XML"))
            # meshio would round text to single precision, which is XDMF's default.
            item.set("Precision", "8")
    for file in files:
        require_file(file)
    return list(files)
