"""Load VTK's XML formats: .vtu, .pvtu and .pvd."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_BIT, vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from weaklink_adapters.files import require_file
from weaklink_adapters.grids.grid import Array, Grid, damaged, joined
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_adapters.vtk.layout import check_layout, parse_xml
from weaklink_core.errors import InputError, located


def load(path: Path) -> TimeSteps:
    """The steps of a .vtu, .pvtu or .pvd file. No grid is read yet."""
    steps = _steps(path) if path.suffix.lower() == ".pvd" else {None: [path]}
    pieces = [[piece for file in files for piece in _pieces(file)] for files in steps.values()]
    named = [file for files in (*steps.values(), *pieces) for file in files]

    def load_step(step: int) -> Grid:
        return joined([_load_vtu(piece) for piece in pieces[step]])

    return TimeSteps(list(steps), load_step, [file for file in dict.fromkeys(named) if file != path])


def _steps(path: Path) -> dict[float | None, list[Path]]:
    steps: dict[float | None, list[Path]] = {}
    parts = set()
    for entry in parse_xml(path.read_bytes(), "Collection").iterfind("Collection/DataSet"):
        try:
            time = float(entry.attrib["timestep"]) if entry.get("timestep") else None
        except ValueError:
            raise damaged(f"'{entry.get('timestep')}' is no time") from None
        part = (time, entry.get("part"), entry.get("group"), entry.get("name"))
        if part in parts:
            raise InputError(
                f"it lists two files for the same part at time {time}. Give each its own timestep or part."
            )
        parts.add(part)
        steps.setdefault(time, []).append(_referred(path, entry, "file", (".vtu", ".pvtu")))
    if not steps:
        raise InputError("it lists no data sets. Check that the solver wrote results.")
    return dict(sorted(steps.items(), key=lambda step: step[0] or 0.0))


def _pieces(path: Path) -> list[Path]:
    if path.suffix.lower() != ".pvtu":
        return [path]
    with located(path):
        entries = parse_xml(path.read_bytes(), "PUnstructuredGrid").findall("PUnstructuredGrid/Piece")
        if not entries:
            raise InputError("it lists no pieces. Check that the solver wrote results.")
        return [_referred(path, entry, "Source", (".vtu",)) for entry in entries]


def _referred(path: Path, entry: Element, key: str, suffixes: tuple[str, ...]) -> Path:
    file = path.parent / entry.get(key, "").replace("\\", "/")
    if file.suffix.lower() not in suffixes:
        raise InputError(
            f"it lists '{entry.get(key, '')}', which is no {' or '.join(suffixes)} file. "
            "Save the results as unstructured grids."
        )
    require_file(file)
    return file


def _load_vtu(path: Path) -> Grid:
    with located(path):
        require_file(path)
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        with raising("ERROR"):
            counts = check_layout(path)
            reader.Update()
        if reader.GetNumberOfTimeSteps() > 1:
            raise InputError("it holds several time steps in one file. Save them as a .pvd series.")
        grid = to_grid(reader.GetOutput())
        if len(grid.points) != sum(counts):
            raise damaged("VTK could not read its points")
        if len(counts) > 1:
            grid = replace(grid, pieces=np.repeat(np.arange(len(counts)), counts))
        if len(grid.types):
            grid.check()
        return grid


@contextmanager
def raising(levels: str) -> Iterator[None]:
    """Keep VTK's log off the terminal, and raise its first message of these levels."""
    window, usual_window = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    usual_verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(usual_window)
        vtkLogger.SetStderrVerbosity(usual_verbosity)
    found = re.search(rf"(?:{levels}): In .*\n(?:\w+ \(\w+\): )?(.*)", _text(window.GetOutput()))
    if found:
        raise damaged(f'VTK says "{found[1].strip()[:200]}"')


def _text(text: str | bytes | None) -> str:
    return text.decode(errors="replace") if isinstance(text, bytes) else text or ""


def to_grid(data: Any) -> Grid:
    if data.GetNumberOfPoints() == 0 or data.GetNumberOfCells() == 0:
        nothing = np.zeros(0, np.int64)
        return Grid(np.zeros((data.GetNumberOfPoints(), 3)), nothing.astype(np.uint8), nothing, nothing)
    cells = data.GetCells()
    try:
        types = data.GetCellTypes()
    except TypeError:  # Before VTK 9.6.
        types = data.GetCellTypesArray()
    if types is None:
        raise damaged("its cell types are missing")
    return Grid(
        np.asarray(vtk_to_numpy(data.GetPoints().GetData()), float),
        vtk_to_numpy(types),
        np.asarray(vtk_to_numpy(cells.GetOffsetsArray()), np.int64),
        np.asarray(vtk_to_numpy(cells.GetConnectivityArray()), np.int64),
        _arrays(data.GetPointData()),
        _arrays(data.GetCellData()),
    )


def _arrays(data: Any) -> dict[str, Array]:
    arrays = {}
    for array in map(data.GetArray, range(data.GetNumberOfArrays())):
        if array is None or array.GetDataType() == VTK_BIT:
            continue
        width = array.GetNumberOfComponents()
        names = tuple(_text(array.GetComponentName(column)) for column in range(width))
        values = vtk_to_numpy(array).reshape(-1, width)
        arrays[_text(array.GetName())] = Array(values, names if any(names) else ())
    return arrays
