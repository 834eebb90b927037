"""The table of readers, by file suffix."""

from importlib import import_module
from pathlib import Path
from typing import Protocol

from weaklink_adapters.files import require_file
from weaklink_adapters.options import ReadOptions
from weaklink_core.errors import InputError
from weaklink_core.model import Model


class Reader(Protocol):
    """Reads a file that exists and is not empty into a Model in the file's own units.

    Anything wrong with the file is an `InputError` whose message starts with the file's path.
    """

    def __call__(self, path: Path, options: ReadOptions) -> Model: ...


# Modules with a `read` function, imported on use since their libraries load slowly. A module's `OPTIONS`
# names the ReadOptions that it handles; without `stress` there, plain tables replace the file's stress.
READERS = {
    ".rst": "weaklink_adapters.ansys.rst",
    ".wlx": "weaklink_adapters.ansys.export",
    ".inp": "weaklink_adapters.abaqus.reader",
    ".fil": "weaklink_adapters.abaqus.fil",
    ".fin": "weaklink_adapters.abaqus.fil",
    ".frd": "weaklink_adapters.calculix.frd",
    ".vtu": "weaklink_adapters.grids.reader",
    ".pvtu": "weaklink_adapters.grids.reader",
    ".pvd": "weaklink_adapters.grids.reader",
    ".vtk": "weaklink_adapters.grids.reader",
    ".xdmf": "weaklink_adapters.grids.reader",
    ".xmf": "weaklink_adapters.grids.reader",
    ".e": "weaklink_adapters.grids.reader",
    ".exo": "weaklink_adapters.grids.reader",
    ".ex2": "weaklink_adapters.grids.reader",
    ".med": "weaklink_adapters.grids.reader",
    ".rmed": "weaklink_adapters.grids.reader",
    ".msh": "weaklink_adapters.grids.reader",
}
# Files that hold no mesh which we can read. Their reader only says what to do.
WITHOUT_MESH = dict.fromkeys((".odb", ".rpt", ".csv", ".dat"), "weaklink_adapters.abaqus.listings")


def read_model(path: Path, options: ReadOptions | None = None) -> Model:
    """Read any supported file, in its own units."""
    options = options or ReadOptions()
    for each in (path, *options.stress, *([options.deck] if options.deck else [])):
        require_file(each)
    module = (READERS | WITHOUT_MESH).get(path.suffix.lower())
    if module is None:
        raise InputError(f"{path}: weaklink reads {', '.join(READERS)} files, and this is none of them.")
    reader: Reader = import_module(module).read
    understood = getattr(import_module(module), "OPTIONS", ())
    for key in ("deck", "stress_array"):
        if getattr(options, key) and key not in understood:
            raise InputError(f"{path}: this format has no use for `{key}`. Remove it.")
    model = reader(path, options)
    if options.stress and "stress" not in understood:
        from weaklink_adapters.listings.cases import with_tables

        return with_tables(model, options.stress, options.global_axes)
    return model
