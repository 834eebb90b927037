"""Abaqus's results file in ASCII form, which holds mesh and stress."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from weaklink_adapters.abaqus.fil_mesh import read_mesh
from weaklink_adapters.abaqus.fil_nonlinearity import of_model, yielded_frames
from weaklink_adapters.abaqus.fil_records import Records, damaged
from weaklink_adapters.abaqus.reader import point_counts
from weaklink_adapters.listings.cases import with_rows
from weaklink_adapters.listings.matching import Target
from weaklink_adapters.listings.rows import BOTTOM, INSIDE, NO_SIDE, TOP, Frame, Position, Rows
from weaklink_adapters.options import ReadOptions
from weaklink_adapters.text.decoding import read_utf8
from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.errors import InputError, located
from weaklink_core.mesh.mesh import Mesh
from weaklink_core.model import Case, Model
from weaklink_core.notices import Notice
from weaklink_core.tensors import rotate

_POINT, _STRESS, _DIRECTIONS, _MODE, _INCREMENT = 1, 11, 85, 1980, 2000
_POSITIONS = {0: Position.POINTS, 1: Position.CENTROIDS, 2: Position.ELEMENT_NODES, 4: Position.NODES}
# By the counts of direct and of shear components: where each goes. Abaqus lists 12, 13, 23.
_COMPONENTS = {(3, 3): [0, 1, 2, 3, 5, 4], (3, 1): [0, 1, 2, 3], (2, 1): [0, 1, 3]}

_NO_STRESS = "Add *EL FILE with S to the step, and solve again."
_AXES = Notice(
    "axes-unconfirmed",
    "A .fil file does not tell whether elements have an *Orientation. If they do, their stress is in local axes: "
    "write it with *EL FILE, DIRECTIONS=YES. If not, set `global_axes = true` in [model].",
)
_FACES = Notice(
    "shell-faces",
    "The first and the last section point of each shell are taken as its faces. Check that *EL FILE wrote those.",
)


def read(path: Path, options: ReadOptions) -> Model:
    if options.stress:
        raise InputError(f"{path}: a .fil file has its own stress and numbering. Remove `stress`.")
    with path.open("rb") as file:
        start = file.read(4096)
    if b"*I" not in start.replace(b"\0", b"")[:12]:
        raise InputError(
            f"{path}: this is a binary .fil file, or none at all. Convert it with `abaqus ascfil job=NAME` and give "
            "the .fin file, or solve with *FILE FORMAT, ASCII."
        )
    content = read_utf8(path)
    with located(path):
        records = Records(content)
        found = read_mesh(records)
        rows = list(_rows(path, records, found.mesh, options.global_axes))
    left_out = {name: len(labels) for name, labels in found.left_out.items()}
    model = Model(
        found.mesh,
        left_out=left_out,
        no_stress_remedy=_NO_STRESS,
        sources=(str(path),),
        nonlinearity=of_model(records),
    )
    counts = [point_counts(element) for element in found.types]
    return with_rows(model, Target(found.mesh, counts, found.left_out), rows)


def _rows(path: Path, records: Records, mesh: Mesh, global_axes: bool) -> Iterator[Rows]:
    points, stresses = records.having(_POINT), records.having(_STRESS)
    frames, frame_records = _frames(path, records)
    if not len(stresses):
        return
    owners = np.searchsorted(points, stresses) - 1
    if owners[0] < 0 or not np.diff(owners).all() or not len(frames) or stresses[0] < frame_records[0]:
        raise damaged("a stress record belongs to no point or increment")
    cursor = records.open(points[owners])
    labels, within, sections, locations = (cursor.integers() for _ in range(4))
    cursor.words()
    values = _components(records, stresses, cursor.integers(), cursor.integers())
    shell = np.isin(
        labels, np.concatenate([b.labels if b.kind == "shell" else b.labels[:0] for b in mesh.blocks])
    )
    sides = _sides(labels, sections, shell & (locations != 4))
    turned = _turn_to_global(records, points, owners, values)
    warnings = (*([] if global_axes or turned.any() else [_AXES]), *([_FACES] if shell.any() else []))
    indices = np.searchsorted(frame_records, stresses) - 1
    bounds = np.searchsorted(indices, np.arange(len(frames) + 1))
    yielded = {frames[index] for index in yielded_frames(records, frame_records)}
    for frame, start, end in zip(frames, bounds, bounds[1:], strict=False):
        for location, position in _POSITIONS.items():
            for is_global in (False, True):
                rows = start + np.flatnonzero(
                    (locations[start:end] == location) & (turned[start:end] == is_global)
                )
                if len(rows):
                    listed = labels[rows], within[rows], sides[rows], values[rows]
                    yield Rows(
                        path,
                        frame,
                        position,
                        None,
                        *listed,
                        is_global=is_global,
                        report=0,
                        has_yielded=frame in yielded or None,
                        warnings=warnings,
                    )


def _frames(path: Path, records: Records) -> tuple[list[Frame], Ints]:
    """Each increment and each mode, and the record at which it starts."""
    starts = records.having(_INCREMENT, _MODE)
    frames: list[Frame] = []
    step, names = None, set()
    for record in starts:
        cursor = records.open(np.array([record]))
        if records.keys[record] == _MODE:
            case = Case(f"step {step}, mode {cursor.integers()[0]}", step=step)
        else:
            time, *_ = (float(cursor.numbers()[0]) for _ in range(4))
            _, step, increment = (int(cursor.integers()[0]) for _ in range(3))
            case = Case(f"step {step}, increment {increment}", time, step)
        # The load cases of one step share their increment.
        if case.name in names:
            case = Case(f"{case.name}, result {len(frames) + 1}", case.time, step)
        names.add(case.name)
        frames.append(Frame(str(path), case))
    return frames, starts


def _components(records: Records, stresses: Ints, direct: Ints, shear: Ints) -> Floats:
    if (records.sizes[stresses] != direct + shear).any():
        raise damaged("a stress record has another length than its point says")
    listed, values = records.numbers(stresses), np.full((len(stresses), 6), np.nan)
    for counts, columns in _COMPONENTS.items():
        rows = np.flatnonzero((direct == counts[0]) & (shear == counts[1]))
        values[rows[:, None], columns] = listed[rows, : len(columns)]
    return values


def _sides(labels: Ints, sections: Ints, shell: Mask) -> Ints:
    """Section points count from the bottom of a shell to its top."""
    distinct, element = np.unique(labels[shell], return_inverse=True)
    last = np.zeros(len(distinct), np.int64)
    np.maximum.at(last, element, sections[shell])
    sides = np.where(sections > 1, INSIDE, NO_SIDE)
    sides[shell] = np.select([sections[shell] == 1, sections[shell] == last[element]], [BOTTOM, TOP], INSIDE)
    return sides


def _turn_to_global(records: Records, points: Ints, owners: Ints, values: Floats) -> Mask:
    """Turn the values whose points come with their first two directions, and tell which those are."""
    directions = records.having(_DIRECTIONS)
    found = np.full(len(points) + 1, -1)
    found[np.searchsorted(points, directions)] = directions
    own = found[owners + 1]
    turned: Mask = (own >= 0) & ~np.isnan(values[:, 0])
    first, second = np.split(records.numbers(own[turned]), 2, axis=1)
    axes = np.stack([first, second, np.cross(first, second)], axis=-1)
    if not np.allclose(axes @ axes.transpose(0, 2, 1), np.eye(3), atol=1e-4):
        raise damaged("its local directions are not at right angles")
    values[turned] = rotate(np.nan_to_num(values[turned]), axes)
    return turned
