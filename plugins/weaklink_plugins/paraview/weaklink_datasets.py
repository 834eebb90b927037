"""ParaView's datasets to files that weaklink reads, and its fields back onto them."""

# mypy: disable-error-code="import-not-found"

import os
import re
import tempfile
from typing import Any, Dict, List, Tuple

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter
from weaklink_launch import WeaklinkError

_LABELS = ("node_label", "element_label")
_CELLS_AT_ONCE = 20000


class StepFolder:
    """Time steps in a temporary folder, with a file for each block of each."""

    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="weaklink-")
        self.steps = 0
        self._entries: List[str] = []

    def add(self, data: Any) -> None:
        first_cell, blocks = 0, [block for _, block in _blocks(data)]
        if not blocks:
            raise WeaklinkError("the input holds no cells. Apply the filter to the reader of a result.")
        for part, block in enumerate(blocks):
            name = f"input_{self.steps}_{part}.vtu"
            _write(_numbered(block, first_cell), os.path.join(self.folder.name, name))
            self._entries.append(f'<DataSet timestep="{self.steps}" part="{part}" file="{name}"/>')
            first_cell += block.GetNumberOfCells()
        self.steps += 1

    def index(self) -> str:
        path = os.path.join(self.folder.name, "input.pvd")
        with open(path, "w", encoding="ascii") as file:
            file.write(
                f'<VTKFile type="Collection"><Collection>{"".join(self._entries)}</Collection></VTKFile>'
            )
        return path

    def in_users_terms(self, message: str) -> str:
        return re.sub(
            re.escape(self.folder.name) + r"[\\/]input\w*\.(pvd|vtu)", "the filter's input", message
        )


def add_fields(given: Any, result_file: str, output: Any) -> None:
    """Make `output` the input with the fields. Points and cells that weaklink's mesh lacks get NaN."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(result_file)
    reader.Update()
    result = reader.GetOutput()
    if result.GetNumberOfPoints() != sum(block.GetNumberOfPoints() for _, block in _blocks(given)):
        raise WeaklinkError("the result does not fit the input. Run `weaklink plugin install` again.")
    cell_rows = np.full(sum(block.GetNumberOfCells() for _, block in _blocks(given)), -1)
    cell_rows[vtk_to_numpy(result.GetCellData().GetArray("element_label"))] = range(result.GetNumberOfCells())
    in_mesh = np.zeros(result.GetNumberOfPoints(), bool)
    in_mesh[_connectivity(result)[1]] = True
    if given.IsA("vtkCompositeDataSet"):
        output.CopyStructure(given)
    first_point = first_cell = 0
    for place, block in _blocks(given):
        copy = output if place is None else block.NewInstance()
        copy.ShallowCopy(block)
        cells = cell_rows[first_cell : first_cell + block.GetNumberOfCells()]
        own = first_point + np.arange(block.GetNumberOfPoints())
        points = np.where(in_mesh[own], own, -1)
        _follow_joins(_unstructured(block), points, result, cells)
        _copy_arrays(result.GetPointData(), points, copy.GetPointData())
        _copy_arrays(result.GetCellData(), cells, copy.GetCellData())
        if place is not None:
            output.SetDataSet(place, copy)
        first_point, first_cell = first_point + len(points), first_cell + len(cells)


def add_summary(summary: Dict[str, Any], output: Any) -> None:
    """The summary's single numbers, and its warnings, as field data."""
    data = output.GetFieldData()
    for name, value in summary.items():
        if value is None or (isinstance(value, (int, float)) and name != "format"):
            data.AddArray(_array(name, np.array([value], float)))
    for key, name in (("probability", "probabilities"), ("load_factor", "load_factors")):
        data.AddArray(_array(name, np.array([row[key] for row in summary["load_factors"]], float)))
    warnings = vtkStringArray()
    warnings.SetName("warnings")
    for warning in summary["warnings"]:
        warnings.InsertNextValue(warning)
    data.AddArray(warnings)


def _blocks(data: Any) -> Any:
    """Yields the datasets that have cells, each after its place in a composite dataset, or None."""
    if not data.IsA("vtkCompositeDataSet"):
        if data.GetNumberOfCells():
            yield None, data
        return
    place = data.NewIterator()
    place.InitTraversal()
    while not place.IsDoneWithTraversal():
        block = place.GetCurrentDataObject()
        if block.IsA("vtkDataSet") and block.GetNumberOfCells():
            yield place, block
        place.GoToNextItem()


def _unstructured(block: Any) -> Any:
    if block.IsA("vtkUnstructuredGrid"):
        return block
    append = vtkAppendFilter()
    append.AddInputData(block)
    append.Update()
    return append.GetOutput()


def _numbered(block: Any, first_cell: int) -> Any:
    """A copy whose cells are labelled by their position, by which the fields find their way back."""
    source = _unstructured(block)
    grid = source.NewInstance()
    grid.ShallowCopy(source)
    grid.GetFieldData().Initialize()
    on_cells, on_points = grid.GetCellData(), grid.GetPointData()
    for name in [on_cells.GetArrayName(index) for index in range(on_cells.GetNumberOfArrays())]:
        if re.fullmatch("global(element|cell)?ids?", re.sub(r"[\W_]", "", (name or "").casefold())):
            on_cells.RemoveArray(name)
    on_cells.AddArray(
        _array("GlobalElementIds", first_cell + np.arange(grid.GetNumberOfCells(), dtype=np.int64))
    )
    # Readers give node numbers many names. They keep a crack or a contact open.
    if on_points.GetGlobalIds() and not on_points.HasArray("GlobalNodeIds"):
        on_points.AddArray(_array("GlobalNodeIds", vtk_to_numpy(on_points.GetGlobalIds())))
    return grid


def _write(grid: Any, path: str) -> None:
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(path)
    writer.SetInputData(grid)
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressorTypeToNone()
    writer.EncodeAppendedDataOff()
    if not writer.Write() or writer.GetErrorCode():
        raise WeaklinkError(f"{path} could not be written. Check the free space for temporary files.")


def _connectivity(grid: Any) -> Tuple[Any, Any]:
    cells = grid.GetCells()
    return vtk_to_numpy(cells.GetOffsetsArray()), vtk_to_numpy(cells.GetConnectivityArray())


def _follow_joins(grid: Any, points: Any, result: Any, cells: Any) -> None:
    """Give each point that weaklink joined to another that one's row: the nearest node of the same cell.

    The order of a cell's nodes is no guide, since weaklink turns wedges, voxels and 2D cells.
    """
    offsets, nodes = _connectivity(grid)
    entries = np.flatnonzero(points[nodes] < 0)
    rows = cells[np.searchsorted(offsets, entries, side="right") - 1]
    joined, first = np.unique(nodes[entries[rows >= 0]], return_index=True)
    rows = rows[rows >= 0][first]
    here, there = (vtk_to_numpy(each.GetPoints().GetData()) for each in (grid, result))
    offsets, nodes = _connectivity(result)
    steps = np.arange(np.diff(offsets).max())
    for start in range(0, len(joined), _CELLS_AT_ONCE):
        chosen, row = joined[start : start + _CELLS_AT_ONCE], rows[start : start + _CELLS_AT_ONCE, None]
        candidates = nodes[np.minimum(offsets[row] + steps, offsets[row + 1] - 1)]
        distances = np.abs(there[candidates] - here[chosen, None]).max(axis=2)
        points[chosen] = candidates[np.arange(len(chosen)), distances.argmin(axis=1)]


def _copy_arrays(source: Any, rows: Any, target: Any) -> None:
    for array in map(source.GetArray, range(source.GetNumberOfArrays())):
        if array.GetName() not in _LABELS:
            values = vtk_to_numpy(array)[rows]
            values[rows < 0] = np.nan if values.dtype.kind == "f" else 0
            target.AddArray(_array(array.GetName(), values))


def _array(name: str, values: Any) -> Any:
    array = numpy_to_vtk(values, deep=True)
    array.SetName(name)
    return array
