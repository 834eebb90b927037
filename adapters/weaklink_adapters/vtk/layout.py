"""Check the sizes that a .vtu file states, before VTK reads it.

VTK allocates what a file asks for and aborts the process if it cannot, and it ignores surplus values.
"""

import base64
import codecs
import lzma
import mmap
import re
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.vtkIOCore import vtkLZ4DataCompressor

from weaklink_adapters.grids.grid import damaged
from weaklink_core.errors import InputError

# No compressor that VTK offers shrinks data by more than this.
_GREATEST_RATIO = 10_000
_LARGEST_SPARE_BLOCK = 2**26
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
        if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            raise InputError("it was saved as UTF-16, which VTK cannot read. Save it as UTF-8.")
        start = content.find(b"<AppendedData")
        if start < 0:
            header = content[:]
        elif b"</VTKFile>" not in content[-4096:]:
            raise damaged("it ends before its data does")
        else:
            opening = re.match(rb"([^>]*>)\s*_", content[start : start + 4096])
            if not opening:
                raise damaged("the start of its data is not marked")
            header = content[:start] + opening[1] + b"</AppendedData></VTKFile>"
            start += opening.end()
        try:
            return _Layout(parse_xml(header, "UnstructuredGrid"), content, start).check()
        except InputError:
            raise
        except (
            ValueError,
            TypeError,
            KeyError,
            IndexError,
            OverflowError,
            zlib.error,
            lzma.LZMAError,
        ) as error:
            raise damaged(f"an array or its description is not valid ({error})") from None


class _Layout:
    def __init__(self, root: ElementTree.Element, content: mmap.mmap, appended_start: int) -> None:
        self.root, self.content, self.appended_start = root, content, appended_start
        order = {"LittleEndian": "<", "BigEndian": ">"}[root.get("byte_order", "LittleEndian")]
        self.word = np.dtype(order + {"UInt32": "u4", "UInt64": "u8"}[root.get("header_type", "UInt32")])
        if root.get("compressor") not in _COMPRESSORS:
            raise damaged(f"its compressor, {root.get('compressor')}, is unknown")
        self.compressor = root.get("compressor")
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
        if cells:
            arrays = {array.get("Name"): array for array in piece.iterfind("Cells/*")}
            if self._last_integer(arrays["offsets"]) != self._count(arrays["connectivity"]):
                raise damaged("the cells' offsets do not fit their connectivity")

    def _count(self, array: ElementTree.Element) -> int | None:
        """The number of values stored; None for text and bits."""
        bits = re.fullmatch(r"(?:U?Int|Float)(8|16|32|64)", array.attrib["type"])
        if array.attrib["format"] == "ascii":
            blank = np.frombuffer(f" {_text(array)}".encode(), np.uint8) <= ord(" ")
            return int(np.count_nonzero(blank[:-1] & ~blank[1:])) if bits else None
        size = self._byte_count(array)
        return size // (int(bits[1]) // 8) if bits else None

    def _byte_count(self, array: ElementTree.Element) -> int:
        room = len(self.content)
        too_large = damaged(f"'{array.get('Name', 'Points')}' is larger than the file")
        (first,) = self._words(array, 1)
        if first > room:
            raise too_large
        if not self.compressor or first == 0:
            return first
        _, block, last, *stored = self._words(array, 3 + first)
        size = block * (first - 1) + (last or block)
        if sum(stored) > room or last > block or size > sum(stored) * _GREATEST_RATIO:
            raise too_large
        if block > max(size, _LARGEST_SPARE_BLOCK):
            raise too_large
        return size

    def _last_integer(self, array: ElementTree.Element) -> int:
        if array.attrib["format"] == "ascii":
            return int(float(_text(array)[-100:].split()[-1]))
        kind = np.dtype(array.attrib["type"].lower()).newbyteorder(self.word.byteorder)
        (first,) = self._words(array, 1)
        if self.compressor:
            _, block, last, *stored = self._words(array, 3 + first)
            packed = self._bytes(array, sum(stored[:-1]), stored[-1], (3 + first) * self.word.itemsize)
            tail = _unpacked(self.compressor, packed, last or block)
        else:
            # Base64 data may follow its length in one stream, or in a stream of its own.
            apart = b"=" in self._stored(array, 0, _letters(self.word.itemsize))
            skipped = self.word.itemsize if apart else 0
            # All of it: after one bad letter, VTK would go on with whatever its buffer held.
            tail = self._bytes(array, self.word.itemsize - skipped, first, skipped)
        return int(np.frombuffer(tail[-kind.itemsize :], kind)[0])

    def _words(self, array: ElementTree.Element, count: int) -> list[int]:
        """The integers that precede an array's binary data."""
        return [int(w) for w in np.frombuffer(self._bytes(array, 0, count * self.word.itemsize), self.word)]

    def _bytes(self, array: ElementTree.Element, start: int, size: int, header: int = 0) -> bytes:
        """Decoded bytes of the stream that follows a separately encoded header of that many bytes."""
        if self.raw and array.attrib["format"] == "appended":
            data = self._stored(array, header + start, size)
        else:
            letters = self._stored(array, _letters(header) + start // 3 * 4, _letters(start % 3 + size))
            data = base64.b64decode(letters, validate=True)[start % 3 :][:size]
        if len(data) != size:
            raise damaged(f"'{array.get('Name', 'Points')}' ends early")
        return data

    def _stored(self, array: ElementTree.Element, start: int, size: int) -> bytes:
        if array.attrib["format"] != "appended":
            return _text(array)[start : start + size].encode()
        start += self.appended_start + int(array.attrib["offset"])
        return self.content[start : start + size]


def _text(array: ElementTree.Element) -> str:
    return " ".join([array.text or "", *(child.tail or "" for child in array)]).strip()


def _letters(size: int) -> int:
    """The length in base64 of so many bytes."""
    return -(-size // 3) * 4


def _unpacked(compressor: str, packed: bytes, size: int) -> bytes:
    if "ZLib" in compressor:
        return zlib.decompressobj().decompress(packed, size)
    if "LZMA" in compressor:
        return lzma.LZMADecompressor().decompress(packed, size)
    data = bytearray(size)
    vtkLZ4DataCompressor().Uncompress(bytearray(packed), len(packed), data, size)
    return bytes(data)
