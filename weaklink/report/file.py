"""The report's name, and how an earlier one is known and cleared away."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from weaklink_core.errors import InputError

REPORT = "report.html"

OPENING = '<!DOCTYPE html>\n<html lang="en" data-weaklink-report="1">\n'
"""Every report begins so."""


@contextmanager
def without_old_report(folder: Path) -> Iterator[None]:
    """Remove a report that weaklink wrote, if the block succeeds. Any other file of that name stays."""
    report, aside = folder / REPORT, folder / f".weaklink-{uuid.uuid4().hex[:12]}"
    if not _is_ours(report):
        yield
        return
    try:
        report.replace(aside)
    except OSError as error:
        raise InputError(
            f"{report}: this report of an earlier run could not be removed ({error.strerror}). "
            "Close any program that has it open, or write to another folder."
        ) from None
    try:
        yield
    except BaseException:
        aside.replace(report)
        raise
    with suppress(OSError):
        aside.unlink()


def _is_ours(path: Path) -> bool:
    try:
        with path.open(encoding="latin-1") as file:
            return file.read(len(OPENING)) == OPENING
    except OSError:
        return False
