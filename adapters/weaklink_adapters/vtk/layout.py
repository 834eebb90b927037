"""Check the sizes that a .vtu file states, before VTK reads it.

VTK allocates what a file asks for and aborts the process if it cannot, and it ignores surplus values.
"""

import binascii
import mmap
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from weaklink_adapters.vtk.grid import damaged
from weaklink_core.errors import InputError

# No compressor that VTK offers shrinks data by more than this.
_GREATEST_RATIO = 10_000
_COMPRESSORS = (None, "", "vtkZLibDataCompressor", "vtkLZ4DataCompressor", "vtkLZMADataCompressor")


def parse_xml(text: bytes, kind: str) -> ElementTree.Element:
    """The root of a VTK XML file of type `kind`."""
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise damaged(f"its XML does not parse ({error})") from None
    if root.tag != "VTKFile" or root.get("type") != kind:
        raise InputError(
            f"it holds {root.get('type', root.tag)}, where its suffix promises a VTK {kind}. "
            "Save it as an unstructured grid (in ParaView: Merge Blocks, then Save Data as .vtu)."
        )
    return root


def check_layout(path: Path) -> list[int]:
    """Refuse a .vtu file whose arrays have other sizes than its header says. Gives the points per piece."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = content.find(b"<AppendedData")
        if start < 0:
            header = content[:]
        elif b"</VTKFile>" not in content[-4096:]:
            raise damaged("it ends before its data does")
        else:
            header = content[: content.find(b">", start) + 1] + b"</AppendedData></VTKFile>"
            start = content.find(b"_", start) + 1
        try:
            return _Layout(parse_xml(header, "UnstructuredGrid"), content, start).check()
        except InputError:
            raise
        except (ValueError, KeyError, IndexError, OverflowError) as error:
            raise damaged(f"an array's description is not valid ({error})") from None


class _Layout:
    def __init__(self, root: ElementTree.Element, content: mmap.mmap, appended_start: int) -> None:
        self.root, self.content, self.appended_start = root, content, appended_start
        order = {"LittleEndian": "<", "BigEndian": ">"}[root.get("byte_order", "LittleEndian")]
        self.word = np.dtype(order + {"UInt32": "u4", "UInt64": "u8"}[root.get("header_type", "UInt32")])
        if root.get("compressor") not in _COMPRESSORS:
            raise damaged(f"its compressor, {root.get('compressor')}, is unknown")
        self.compressed = bool(root.get("compressor"))
        self.raw = any(tag.get("encoding") == "raw" for tag in root.iter("AppendedData"))

    def check(self) -> list[int]:
        for array in self.root.iterfind("UnstructuredGrid/FieldData/*"):
            stated = int(array.get("NumberOfTuples", 0)) * int(array.get("NumberOfComponents", 1))
            if not 0 <= stated <= len(self.content) * _GREATEST_RATIO:
                raise damaged(f"'{array.get('Name')}' is larger than the file")
            if stated:
                self._count(array)
        points, contents = [], set()
        for piece in self.root.iterfind("UnstructuredGrid/Piece"):
            points.append(int(piece.attrib["NumberOfPoints"]))
            cells = int(piece.attrib["NumberOfCells"])
            if points[-1] or cells:
                self._check_piece(piece, points[-1], cells)
                described = ("Name", "type", "NumberOfComponents")
                contents.add(tuple(a.get(key) for a in piece.iter("DataArray") for key in described))
        if len(contents) > 1:
            raise InputError("its pieces hold different arrays. Write the same arrays for every piece.")
        return points

    def _check_piece(self, piece: ElementTree.Element, points: int, cells: int) -> None:
        if piece.find("Points/*") is None or (cells and piece.find("Cells/*[@Name='types']") is None):
            raise damaged("its points or cells are missing")
        for section in piece:
            names = [array.get("Name") for array in section if array.get("NumberOfComponents", "1") != "1"]
            if len(set(names)) < len(names):
                raise InputError(f"two arrays in its {section.tag} have the same name. Rename one.")
            for array in section:
                name = array.get("Name", section.tag)
                rows = points if section.tag in ("Points", "PointData") else cells
                if not rows:
                    continue
                count = self._count(array)
                if count is None or (section.tag == "Cells" and name not in ("offsets", "types")):
                    continue
                expected = rows * int(array.get("NumberOfComponents") or 1)
                if count != expected:
                    raise damaged(f"'{name}' has {count} values where {expected} belong")

    def _count(self, array: ElementTree.Element) -> int | None:
        """The number of values stored; None for text and bits."""
        bits = re.fullmatch(r"(?:U?Int|Float)(8|16|32|64)", array.attrib["type"])
        if array.attrib["format"] == "ascii":
            text = " ".join([" ", array.text or "", *(child.tail or "" for child in array)])
            blank = np.frombuffer(text.encode(), np.uint8) <= ord(" ")
            return int(np.count_nonzero(blank[:-1] & ~blank[1:])) if bits else None
        size = self._byte_count(array)
        return size // (int(bits[1]) // 8) if bits else None

    def _byte_count(self, array: ElementTree.Element) -> int:
        room = len(self.content)
        too_large = damaged(f"'{array.get('Name', 'Points')}' is larger than the file")
        (first,) = self._words(array, 1)
        if first > room:
            raise too_large
        if not self.compressed or first == 0:
            return first
        _, block, last, *stored = self._words(array, 3 + first)
        size = block * (first - 1) + (last or block)
        if len(stored) != first or sum(stored) > room or last > block or size > sum(stored) * _GREATEST_RATIO:
            raise too_large
        return size

    def _words(self, array: ElementTree.Element, count: int) -> list[int]:
        """The integers that precede an array's binary data."""
        size = count * self.word.itemsize
        letters = -(-size // 3) * 4
        if array.attrib["format"] == "appended":
            start = self.appended_start + int(array.attrib["offset"])
            stored = self.content[start : start + letters]
            data = stored if self.raw else binascii.a2b_base64(stored)
        else:
            text = (array.text or "").strip() or "".join(child.tail or "" for child in array).strip()
            data = binascii.a2b_base64("".join(text[: 2 * letters].split())[:letters])
        return [int(word) for word in np.frombuffer(data[:size], self.word)]
