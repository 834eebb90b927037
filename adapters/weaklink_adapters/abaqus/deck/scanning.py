"""From a deck and the files that it includes to a list of cards."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from weaklink_adapters.abaqus.deck.card import Card, Piece, split_fields, squeezed
from weaklink_adapters.text.decoding import LARGEST_TEXT, read_utf8
from weaklink_core.errors import InputError
from weaklink_core.notices import Notice

DEEPEST_INCLUDE = 16
MOST_INCLUDES = 5000

_TAKE_INPUT = ("NODE", "ELEMENT", "NSET", "ELSET", "NODALTHICKNESS")
_BLANK_OR_COMMENT = re.compile(rb"[ \t]*(?:\*\*.*)?\n")
_PARAMETER_LINE = re.compile(
    rb"[ \t]*(?:[a-z][a-z \t]*=|(?:generate|internal|unsorted|composite|nodal *thickness)[ \t]*[,\n])", re.I
)


@dataclass
class Scan:
    main: Path
    cards: list[Card] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    size: int = 0

    def read(self, path: Path, parents: tuple[Path, ...] = ()) -> None:
        content = read_utf8(path)
        self.sources.append(path)
        self.size += len(content)
        if self.size > LARGEST_TEXT:
            raise InputError(f"{self.main}: with its includes it passes the limit of {LARGEST_TEXT:,} bytes.")
        whole = content.endswith(b"\n")
        for item in _items(path, content if whole else content + b"\n"):
            if isinstance(item, Piece):
                # Text before the first keyword is a title.
                if self.cards:
                    self.cards[-1].pieces.append(item)
                continue
            if item.keyword != "INCLUDE":
                self.cards.append(item)
            if item.keyword in ("INCLUDE", *_TAKE_INPUT):
                item.spell_out("INPUT", "INSTANCE", "INTERNAL")
                if item.keyword == "INCLUDE" or "INPUT" in item.parameters:
                    self._include(item, (*parents, path.resolve()))
        last_line = content[content.rfind(b"\n") + 1 :].strip()
        if parents and last_line[-1:].isdigit() and self.cards and self.cards[-1].keyword in _TAKE_INPUT:
            self.warnings.append(
                Notice(
                    "cut-short",
                    f"{path.name} ends in a number with no line end after it. Check that it is not cut short.",
                )
            )

    def _include(self, card: Card, parents: tuple[Path, ...]) -> None:
        card.required("INPUT")
        path = self._find(card, card.parameters["INPUT"].strip("'"))
        if path.resolve() in parents:
            raise card.error(f"names {path.name}, which is being read already: the includes form a cycle.")
        if len(parents) > DEEPEST_INCLUDE or len(self.sources) > MOST_INCLUDES:
            raise card.error(
                f"passes the limit of {MOST_INCLUDES} included files, {DEEPEST_INCLUDE} deep. Join some."
            )
        self.read(path, parents)

    def _find(self, card: Card, name: str) -> Path:
        # The solvers look in the job's folder.
        folders = (self.main.parent, card.path.parent)
        for folder in folders:
            if found := _in_any_case(folder / name.replace("\\", "/")):
                return found
        written = PureWindowsPath(name)
        for folder in folders if written.anchor else ():
            if found := _in_any_case(folder / written.name):
                self.warnings.append(
                    Notice(
                        "include-replaced",
                        f"The deck includes {name}, which is not there. {found} was read instead.",
                    )
                )
                return found
        raise card.error(f"names the file '{name}', which is not there. Copy it to the deck's folder.")


def _in_any_case(path: Path) -> Path | None:
    """The file that Windows would open."""
    if os.path.isfile(path):
        return path
    found = Path(path.anchor)
    for part in path.parts[bool(path.anchor) :]:
        if not os.path.exists(found / part):
            try:
                (part,) = (each for each in os.listdir(found) if each.casefold() == part.casefold())
            except (OSError, ValueError):
                return None
        found /= part
    return found if os.path.isfile(found) else None


def _items(path: Path, content: bytes) -> Iterator[Card | Piece]:
    """Only lines with a star are visited, so the data between them costs nothing."""
    done, position, line = 0, 0, 1
    while (star := content.find(b"*", position)) >= 0:
        start, position = content.rfind(b"\n", 0, star) + 1, content.index(b"\n", star) + 1
        if content[start:star].strip():
            continue
        if start > done:
            yield Piece(path, line, content[done:start])
            line += content.count(b"\n", done, start)
        if not content.startswith(b"**", star):
            text, position = _keyword_line(content, star, position)
            yield _card(path, line, text)
        line += content.count(b"\n", start, position)
        done = position
    if done < len(content):
        yield Piece(path, line, content[done:])


def _keyword_line(content: bytes, start: int, stop: int) -> tuple[str, int]:
    lines = [content[start:stop].strip()]
    while lines[-1].endswith(b","):
        start = stop
        while skipped := _BLANK_OR_COMMENT.match(content, start):
            start = skipped.end()
        # A stray comma before data lines is common, and CalculiX accepts it.
        if not _PARAMETER_LINE.match(content, start):
            break
        stop = content.index(b"\n", start) + 1
        lines.append(content[start:stop].strip())
    return b"".join(lines).decode(), stop


def _card(path: Path, line: int, text: str) -> Card:
    title, *fields = split_fields(text)
    pairs = (each.partition("=") for each in fields if each)
    parameters = {squeezed(key): value.strip() for key, _, value in pairs}
    shown = "".join(letter if letter.isprintable() else "?" for letter in title[:60])
    return Card(path, line, shown, squeezed(title[1:]), parameters)
