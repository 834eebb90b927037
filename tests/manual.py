"""The manual's pages, taken apart for the tests that hold them to the product."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(text):
    """The language and the content of each fenced block."""
    return _BLOCK.findall(text)


def prose(text):
    return _BLOCK.sub("", text)


def spans(text):
    return re.findall(r"`([^`]+)`", prose(text))


def names(text):
    """The words in code spans."""
    return set(re.findall(r"\w+", " ".join(spans(text))))


def section(name, heading):
    """From a heading to the next of any level."""
    (found,) = re.findall(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", prose(page(name)), re.M | re.S)
    return found


def rows(text, header):
    """The cells of each row, of the tables whose first column's title ends in `header`."""
    tables = re.findall(rf"^\| [^|\n]*{re.escape(header)} \|.*\n\|-.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    assert tables, f"no table of '{header}'"
    return [re.split(r"(?<!\\)\|", row)[1:-1] for table in tables for row in table.splitlines()]


def listed(text, header):
    """The names in the first column of those tables."""
    return {name for row in rows(text, header) for name in names(row[0])}
