"""Write result.vtu.

The file is a short XML header and raw arrays. Python writes it, since VTK's writer only logs a failed write.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.grids.cells import CELL_TYPES
from weaklink_core.arrays import Floats
from weaklink_core.fields import Fields
from weaklink_core.mesh.mesh import Mesh
from weaklink_core.model import Model

FORMAT = 1
Arrays = Mapping[str, NDArray[Any]]

_TYPE_NAMES = {"f": "Float", "i": "Int", "u": "UInt"}
_LENGTH_BYTES = 8


def write_result(path: Path, model: Model, fields: Fields) -> None:
    """Write the fields on the model's mesh, in the coordinates of its file. Raises OSError on failure."""
    mesh = model.mesh
    on_points: dict[str, NDArray[Any]] = {name: np.asarray(v, float) for name, v in fields.points.items()}
    on_cells: dict[str, NDArray[Any]] = {name: np.asarray(v, float) for name, v in fields.cells.items()}
    on_points |= {"node_label": mesh.node_labels, "assessed": fields.assessed_points.astype(np.uint8)}
    on_cells |= {"element_label": mesh.element_labels, "assessed": fields.assessed_cells.astype(np.uint8)}
    general = {"weaklink_format": np.array([FORMAT], np.int32)}
    if mesh.instance_names:
        on_cells["instance"] = mesh.element_instances
        if mesh.node_instances is not None:
            on_points["instance"] = mesh.node_instances
        # An array for each name, because meshio cannot read a file that holds a string array.
        for index, name in enumerate(mesh.instance_names):
            general[f"instance:{name}"] = np.array([index], np.int32)
    points = mesh.points if model.file_points is None else model.file_points
    write_grid(path, mesh, points, on_points, on_cells, general)


def write_grid(
    path: Path, mesh: Mesh, points: Floats, on_points: Arrays, on_cells: Arrays, general: Arrays
) -> None:
    """Write any arrays on the cells of `mesh`."""
    for arrays, count in ((on_points, len(points)), (on_cells, mesh.element_count)):
        for name, values in arrays.items():
            if len(values) != count:
                raise ValueError(f"'{name}' has {len(values)} rows where the mesh has {count}")
    counts = [len(block) for block in mesh.blocks]
    cells = {
        "connectivity": mesh.connectivity,
        "offsets": np.cumsum(np.repeat([block.shape.node_count for block in mesh.blocks], counts)),
        "types": np.repeat(np.array([CELL_TYPES[b.shape.name] for b in mesh.blocks], np.uint8), counts),
    }
    sections: dict[str, Arrays] = {
        "FieldData": general,
        "PointData": on_points,
        "CellData": on_cells,
        "Points": {"Points": points},
        "Cells": cells,
    }
    # The data go in reverse: meshio rewrites offsets in place, and in header order it can mix arrays up.
    payload: list[NDArray[Any]] = []
    xml, offset = {}, 0
    for section, arrays in reversed(sections.items()):
        tags = []
        for name, values in reversed(list(arrays.items())):
            payload.append(np.ascontiguousarray(values, values.dtype.newbyteorder("<")))
            tags.append(_tag(name, values, offset))
            offset += _LENGTH_BYTES + values.nbytes
        xml[section] = f"<{section}>\n{''.join(reversed(tags))}</{section}>\n"
    header = (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f"<UnstructuredGrid>\n{xml.pop('FieldData')}"
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{mesh.element_count}">\n'
        f"{''.join(reversed(xml.values()))}</Piece>\n</UnstructuredGrid>\n"
        '<AppendedData encoding="raw">\n_'
    )
    with path.open("wb") as file:
        file.write(header.encode())
        for values in payload:
            file.write(values.nbytes.to_bytes(_LENGTH_BYTES, "little"))
            file.write(values.data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _tag(name: str, values: NDArray[Any], offset: int) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    return (
        f'<DataArray type="{_TYPE_NAMES[values.dtype.kind]}{8 * values.itemsize}" Name={quoteattr(printable)}'
        f'{components} NumberOfTuples="{len(values)}" format="appended" offset="{offset}"/>\n'
    )
