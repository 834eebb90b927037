"""A notched shaft, solved with CalculiX, and a job that assesses it."""

import gzip
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from weaklink_adapters.files import staged
from weaklink_core.errors import InputError

SHAFT = "shaft.frd"


def solved_shaft() -> bytes:
    return gzip.decompress(files(__name__).joinpath(f"{SHAFT}.gz").read_bytes())


def unpack(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Put shipped files into a folder: all of them, or none if one would replace a changed file."""
    for name, content in contents.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content:
            raise InputError(
                f"{folder / name}: this differs from the shipped file and would be overwritten. "
                "Go on in that folder with commands such as `weaklink run`, or choose another with --out."
            )
    with staged(folder) as scratch:
        for name, content in contents.items():
            (scratch / name).write_bytes(content)


def unpack_demo(folder: Path) -> Path:
    """Put the result file and the job into a folder, and return the job's path."""
    unpack(folder, {"shaft.toml": files(__name__).joinpath("shaft.toml").read_bytes(), SHAFT: solved_shaft()})
    return folder / "shaft.toml"
