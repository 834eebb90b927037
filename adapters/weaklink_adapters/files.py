"""Checks before a file is read, and writing that is all or nothing."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from weaklink_core.errors import InputError

_UNFIT_NAME = "this name has a character that the system cannot take. Use another name, or a UTF-8 locale."


def require_file(path: Path) -> None:
    """Refuse a path that is no readable file with content."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file.")
        with path.open("rb") as file:
            first = file.read(1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check its name and permissions."
        ) from None
    except ValueError:
        raise InputError(f"{path}: {_UNFIT_NAME}") from None
    if not first:
        raise InputError(f"{path}: the file is empty. Check that it was written or copied in full.")


def require_writable_folder(folder: Path) -> None:
    """Refuse, before long work, a folder that cannot be made or written to."""
    try:
        folder.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(f"{folder}: cannot be used ({error.strerror}). Choose another folder.") from None
    except ValueError:
        raise InputError(f"{folder}: {_UNFIT_NAME}") from None
    existing = _nearest_existing(folder)
    if not existing.is_dir():
        raise InputError(
            f"{existing}: this is a file, where a folder for the results is needed. Choose another."
        )
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing}: no permission to write here. Choose another folder for the results.")


@contextmanager
def staged(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, and only if the block succeeds.

    None may replace one of `inputs`.
    """
    require_writable_folder(folder)
    scratch = _nearest_existing(folder) / f".weaklink-{uuid.uuid4().hex[:12]}"
    try:
        (scratch / "new").mkdir(parents=True)
        yield scratch / "new"
        _move_in(scratch, folder, list(inputs))
    except OSError as error:
        remedy = "Close any program that has them open, and check the disk's free space."
        if error.errno == errno.ENAMETOOLONG:
            remedy = "Choose a shorter name."
        raise InputError(
            f"{folder}: the results could not be written ({error.strerror or error}). {remedy}"
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _nearest_existing(folder: Path) -> Path:
    folder = folder.absolute()
    return next((each for each in (folder, *folder.parents) if os.path.exists(each)), folder)


def _move_in(scratch: Path, folder: Path, inputs: list[Path]) -> None:
    names = sorted(file.name for file in (scratch / "new").iterdir())
    replaced = [folder / name for name in names if (folder / name).exists()]
    for target in replaced:
        if target.is_dir() or any(source.exists() and target.samefile(source) for source in inputs):
            what = "a folder" if target.is_dir() else "an input of this job"
            raise InputError(f"{target}: this is {what}, and would be overwritten. Write to another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    (scratch / "old").mkdir()
    moves = [(target, scratch / "old" / target.name) for target in replaced]
    moves += [(scratch / "new" / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        # Windows refuses to move a file that a viewer holds open; new and old results must not mix.
        for source, target in reversed(done):
            target.replace(source)
        raise
