"""A notched shaft, solved with CalculiX, and a job that assesses it."""

import gzip
from importlib.resources import files
from pathlib import Path

from weaklink_adapters.files import staged
from weaklink_core.errors import InputError


def unpack_demo(folder: Path) -> Path:
    """Put the result file and the job into a folder, and return the job's path."""
    shipped = files(__name__)
    contents = {
        "shaft.toml": shipped.joinpath("shaft.toml").read_bytes(),
        "shaft.frd": gzip.decompress(shipped.joinpath("shaft.frd.gz").read_bytes()),
    }
    for name, content in contents.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content:
            raise InputError(
                f"{folder / name}: this differs from the demo's file and would be overwritten. "
                "Assess it with `weaklink run`, or give the demo another folder with --out."
            )
    with staged(folder) as scratch:
        for name, content in contents.items():
            (scratch / name).write_bytes(content)
    return folder / "shaft.toml"
