"""From a text file, however it was saved, to UTF-8 with plain line ends."""

import codecs
import locale
from collections.abc import Iterator
from pathlib import Path

from weaklink_adapters.files import require_file
from weaklink_core.errors import InputError

LARGEST_TEXT = 4 * 2**30
"""Bytes. Text is parsed in memory."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# What word processors and web pages put in place of a blank or a minus sign, or leave unseen.
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}


def read_text(path: Path, limit: int = LARGEST_TEXT) -> str:
    return read_utf8(path, limit).decode()


def read_utf8(path: Path, limit: int = LARGEST_TEXT) -> bytes:
    """The file's text as UTF-8, without byte-order mark, and with a line feed for each line end."""
    require_file(path)
    if (size := path.stat().st_size) > limit:
        raise InputError(
            f"{path}: its {size:,} bytes pass the limit of {limit:,} for such a file. "
            "Check that it is the right file, or export less."
        )
    content = path.read_bytes()
    if content.startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is a workbook or an archive, not text. Save it as CSV or plain text.")
    if not content.isascii() or b"\0" in content:
        content = _plain_utf8(_decode(path, content))
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(b"\x1a")


class IrregularError(Exception):
    """A shortcut does not apply to this file, which must be read as a whole."""


def utf8_blocks(path: Path, size: int) -> Iterator[bytes]:
    """As `read_utf8`, in whole lines of about `size` bytes, but with line ends as they are."""
    encodings = set()
    with path.open("rb") as file:
        while block := file.read(size) + file.readline(size):
            if b"\0" in block or not block.endswith(b"\n"):
                raise IrregularError
            if not block.isascii():
                text, encoding = _narrow_text(block)
                encodings |= {encoding, "utf-8"} if block.startswith(codecs.BOM_UTF8) else {encoding}
                block = _plain_utf8(text)
            if len(encodings) > 1:
                raise IrregularError
            yield block


def _plain_utf8(text: str) -> bytes:
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return text.encode()


def _decode(path: Path, content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked(content)
    try:
        text = content.decode(encoding) if encoding else _narrow_text(content)[0]
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start} is not valid {encoding} text. The file is cut short or damaged: "
            "save it again as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is a binary or damaged file, where text was expected. Save it again.")
    return text


def _unmarked(content: bytes) -> str | None:
    """UTF-16 without a mark shows in every other byte being zero."""
    even, odd = content[0:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _narrow_text(content: bytes) -> tuple[str, str]:
    """The text and its encoding."""
    # A legacy code page changes letters in names, never a number, and a name that then fails to match is reported.
    for encoding in ("utf-8", locale.getpreferredencoding(False), "cp1252"):
        try:
            return content.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return content.decode("latin-1"), "latin-1"
