"""The table of writers, which give the fields back in the form that the model's own solver shows."""

from importlib import import_module
from pathlib import Path
from typing import Protocol

from weaklink_core.fields import Fields
from weaklink_core.model import Model


class Writer(Protocol):
    """Writes files into `scratch`, from where they move to `folder`, an absolute path."""

    def __call__(self, scratch: Path, folder: Path, model: Model, fields: Fields) -> None: ...


# Modules with a `write` function, by the suffix of the model's file.
WRITERS = {
    ".rst": ["weaklink_adapters.ansys.plot_macro", "weaklink_adapters.field_tables"],
    ".wlx": ["weaklink_adapters.ansys.plot_macro", "weaklink_adapters.field_tables"],
    ".inp": ["weaklink_adapters.field_tables"],
    ".fil": ["weaklink_adapters.field_tables"],
    ".fin": ["weaklink_adapters.field_tables"],
    ".frd": ["weaklink_adapters.calculix.writer"],
}


def write_fields(scratch: Path, folder: Path, model: Model, fields: Fields) -> None:
    from weaklink_adapters.vtk.writer import write_result

    write_result(scratch / "result.vtu", model, fields)
    for module in WRITERS.get(Path(model.sources[0]).suffix.lower(), ()):
        writer: Writer = import_module(module).write
        writer(scratch, folder.absolute(), model, fields)
