"""The sections of a Gmsh .msh file, as numbers."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.grids.grid import damaged
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError

# Gmsh's element types 1 to 19.
_TYPES = (
    "line2 tri3 quad4 tet4 hex8 wedge6 pyramid5 line3 tri6 quad9 tet10 hex27 wedge18 pyramid14 vertex1 "
    "quad8 hex20 wedge15 pyramid13"
)
_ELEMENTS = {n: (name, int(size)) for n, (name, size) in enumerate(re.findall(r"([a-z]+)(\d+)", _TYPES), 1)}
_DIMENSIONS = {"vertex": 0, "line": 1, "tri": 2, "quad": 2}
_INT, _SIZE, _REAL = "<i4", "<i8", "<f8"
_SECTION = re.compile(rb"\s*\$(\w+)[ \r]*\n")


@dataclass(frozen=True, eq=False)
class Elements:
    """Elements of one type that share their physical groups."""

    family: str
    size: int
    labels: Ints
    nodes: Ints
    physical: tuple[int, ...]

    @property
    def dimension(self) -> int:
        return _DIMENSIONS.get(self.family, 3)


class Numbers:
    """Reads on through a section, whether text or binary."""

    def __init__(self, body: bytes, binary: bool) -> None:
        self.binary, self.at = binary, 0
        self.data = np.frombuffer(body, np.uint8) if binary else np.fromstring(body, sep=" ")

    def take(self, kind: str, count: int) -> NDArray[Any]:
        length = count * (np.dtype(kind).itemsize if self.binary else 1)
        if not 0 <= length <= len(self.data) - self.at:
            raise damaged("a section is shorter than it says")
        values = self.data[self.at : self.at + length]
        self.at += length
        return (values.view(kind) if self.binary else values).astype(float if kind == _REAL else np.int64)

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])

    def finish(self) -> None:
        if self.at != len(self.data):
            raise damaged("a section is longer than it says")

    def runs(self, count: int, width: int, per_node: bool) -> Iterator[tuple[Ints, Floats]]:
        """A view's rows, in runs that have the same number of nodes."""
        head = 1 + per_node
        while count > 0:
            start = self.at
            nodes = int(self.take(_INT, 2)[1]) if per_node else 1
            record = np.dtype(
                [("head", _INT if self.binary else _REAL, (head,)), ("values", _REAL, (nodes, width))]
            )
            stride = record.itemsize // self.data.itemsize
            rows = self.data[start : start + stride * min(count, (len(self.data) - start) // stride)].view(
                record
            )
            if len(rows) == 0:
                raise damaged("a view is shorter than it says")
            if per_node and (differs := rows["head"][:, 1] != nodes).any():
                rows = rows[: max(1, int(differs.argmax()))]
            yield rows["head"][:, 0].astype(np.int64), rows["values"]
            self.at, count = start + stride * len(rows), count - len(rows)
        self.finish()


def split_sections(content: bytes) -> dict[str, list[bytes]]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.startswith(b"$MeshFormat\r") and b"\n" not in content:
        content = content.replace(b"\r", b"\n")
    if not content.lstrip().startswith((b"$MeshFormat", b"$Comments")):
        raise InputError("it is no Gmsh mesh of version 2.2 or 4.1. Save it from Gmsh as version 4.1.")
    sections, at = defaultdict(list), 0
    while match := _SECTION.match(content, at):
        closing = b"\n$End" + match[1]
        end = content.find(closing, match.end() - 1)
        if end < 0:
            raise damaged(f"its section ${match[1].decode()} has no end")
        sections[match[1].decode()].append(content[match.end() : end])
        at = end + len(closing)
    if content[at:].strip():
        raise damaged("it has text outside its sections")
    return sections


def read_mesh(sections: dict[str, list[bytes]]) -> tuple[bool, Ints, Floats, list[Elements]]:
    """Whether the file is binary, its node numbers, points and elements."""
    if len(set(sections["Nodes"])) != 1 or len(set(sections["Elements"])) != 1:
        raise InputError("it holds no mesh, or several. Save one mesh with its views.")
    version, mode, size = sections["MeshFormat"][0].split()[:3]
    binary, nodes, elements = mode != b"0", sections["Nodes"][0], sections["Elements"][0]
    if version.startswith(b"2") and not binary:
        numbers = Numbers(nodes, binary)
        table = numbers.take(_REAL, 4 * numbers.one(_SIZE)).reshape(-1, 4)
        numbers.finish()
        return binary, table[:, 0].astype(np.int64), table[:, 1:], list(_elements_2(elements))
    if version != b"4.1" or (
        binary and (size != b"8" or not sections["MeshFormat"][0].endswith(b"\1\0\0\0"))
    ):
        raise InputError(
            f"this form of MSH {version.decode()} cannot be read. Save it from Gmsh as version 4.1."
        )
    physical = _entities(Numbers(sections["Entities"][0], binary)) if sections["Entities"] else {}
    return binary, *_nodes_4(Numbers(nodes, binary)), list(_elements_4(Numbers(elements, binary), physical))


def _element(number: int) -> tuple[str, int]:
    if number not in _ELEMENTS:
        raise InputError(
            f"it holds elements of Gmsh type {number}, which cannot be assessed. Use a mesh of order 1 or 2."
        )
    return _ELEMENTS[number]


def _entities(numbers: Numbers) -> dict[tuple[int, int], tuple[int, ...]]:
    physical = {}
    for dimension, count in enumerate(numbers.take(_SIZE, 4)):
        for _ in range(count):
            tag = numbers.one(_INT)
            numbers.take(_REAL, 6 if dimension else 3)
            physical[dimension, tag] = tuple(abs(int(t)) for t in numbers.take(_INT, numbers.one(_SIZE)))
            if dimension:
                numbers.take(_INT, numbers.one(_SIZE))
    return physical


def _nodes_4(numbers: Numbers) -> tuple[Ints, Floats]:
    labels, points = [], []
    for _ in range(numbers.take(_SIZE, 4)[0]):
        dimension, _, parametric = numbers.take(_INT, 3)
        count, width = numbers.one(_SIZE), 3 + dimension * parametric
        labels.append(numbers.take(_SIZE, count))
        points.append(numbers.take(_REAL, count * width).reshape(count, width)[:, :3])
    numbers.finish()
    return np.concatenate(labels), np.concatenate(points)


def _elements_4(numbers: Numbers, physical: dict[tuple[int, int], tuple[int, ...]]) -> Iterator[Elements]:
    for _ in range(numbers.take(_SIZE, 4)[0]):
        dimension, entity, number = map(int, numbers.take(_INT, 3))
        family, size = _element(number)
        table = numbers.take(_SIZE, numbers.one(_SIZE) * (1 + size)).reshape(-1, 1 + size)
        yield Elements(family, size, table[:, 0], table[:, 1:], physical.get((dimension, entity), ()))
    numbers.finish()


def _elements_2(body: bytes) -> Iterator[Elements]:
    """Each line is: number, type, count of tags, the tags with the physical group first, the nodes."""
    numbers = np.fromstring(body, np.int64, sep=" ")
    letters = np.frombuffer(b" " + body, np.uint8)
    blank = letters <= ord(" ")
    line_of = np.searchsorted(
        np.flatnonzero(letters == ord("\n")), np.flatnonzero(blank[:-1] & ~blank[1:]) + 1
    )
    starts = np.flatnonzero(np.diff(line_of)) + 1
    ends = np.append(starts[1:], len(numbers))
    if len(line_of) != len(numbers) or len(starts) != numbers[0]:
        raise damaged("its elements are not as many as it says")
    types, tag_counts = numbers[starts + 1], numbers[starts + 2]
    groups = np.where(tag_counts > 0, numbers[starts + 3], 0)
    for number, group in np.unique(np.column_stack([types, groups]), axis=0).tolist():
        family, size = _element(number)
        rows = (types == number) & (groups == group)
        if (ends[rows] - starts[rows] != 3 + tag_counts[rows] + size).any():
            raise damaged("an element has the wrong number of nodes")
        nodes = numbers[ends[rows, None] - size + np.arange(size)]
        yield Elements(family, size, numbers[starts[rows]], nodes, (group,) if group else ())
