"""Which specimen each test was made on, by the options and the table's columns."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weaklink.methods.fitting.options import Options
from weaklink_adapters.measurements.fatigue_tests import Tests
from weaklink_adapters.text.header import fold
from weaklink_core.arrays import Ints
from weaklink_core.errors import InputError, located, suggest
from weaklink_core.fitting.specimens import BARS
from weaklink_core.notices import Notice

_BARS = {fold(name): name for name in BARS}


@dataclass(frozen=True)
class Bar:
    loading: str
    diameter: float
    length: float
    ratio: float

    @property
    def name(self) -> str:
        ratio = f", R = {self.ratio:.10g}" if self.ratio != -1 else ""
        return f"{self.loading}, {self.diameter:.10g} x {self.length:.10g} mm{ratio}"


@dataclass(frozen=True)
class Meshed:
    job: Path
    ratio: float | None


Setup = Bar | Meshed


def setups_of(path: Path, tests: Tests, options: Options) -> tuple[list[Setup], Ints, list[Notice]]:
    """The different setups in order of appearance, each test's index among them, and warnings."""
    names, folder, warnings = _specimen_names(path, tests, options)
    numbers: dict[Setup, int] = {}
    indices = []
    for row, name in enumerate(names):
        with located(f"{path}: line {tests.lines[row]}"):
            values = {key: _condition(tests, options, key, row) for key in ("diameter", "length", "ratio")}
            indices.append(numbers.setdefault(_setup(name, folder, values), len(numbers)))
    has_job = any(isinstance(each, Meshed) for each in numbers)
    if has_job != (options.nominal_stress is not None):
        raise InputError(
            "a job as specimen needs --nominal-stress: the amplitude, as the table counts it, of the job's load."
            if has_job
            else "--nominal-stress belongs to a job as specimen. Leave it out."
        )
    if (options.diameter or options.length) and not any(isinstance(each, Bar) for each in numbers):
        raise InputError("a job brings its own geometry. Leave out --diameter and --length.")
    return list(numbers), np.array(indices), warnings


def _specimen_names(path: Path, tests: Tests, options: Options) -> tuple[list[str], Path, list[Notice]]:
    """A name for each test, the folder that jobs are sought in, and warnings."""
    named, labels = options.specimen, list(dict.fromkeys(tests.specimen))
    if named is None:
        if not any(labels):
            raise InputError(f"--specimen is missing. Give {', '.join(BARS)} or a job's .toml file.")
        return tests.specimen, path.parent, []
    if not is_specimen(named):
        raise InputError(f"--specimen: {_unknown(named)}")
    if other := next((each for each in labels if is_specimen(each) and fold(each) != fold(named)), None):
        raise InputError(
            f"{path}: column 'specimen' names {other}, and --specimen {named}. Leave the option out."
        )
    # Such a column often only numbers the specimens; labels that repeat suggest kinds.
    warnings = []
    if 1 < len(set(map(fold, labels))) <= len(tests.specimen) / 2:
        warnings.append(
            Notice(
                "specimen-groups",
                f"Column 'specimen' has groups ({', '.join(labels[:5])}), but all tests were taken as {named}. If they "
                "differ in geometry, name each one's kind or job in that column, and leave out --specimen.",
            )
        )
    return [named] * len(tests.specimen), Path(), warnings


def _condition(tests: Tests, options: Options, key: str, row: int) -> float | None:
    option: float | None = getattr(options, key)
    if key not in tests.conditions or math.isnan(cell := float(tests.conditions[key][row])):
        return option
    if option is not None and not math.isclose(option, cell, rel_tol=1e-6):
        raise InputError(f"the {key} is {cell:g}, and --{key} {option:g}. Remove the option or the column.")
    return float(f"{cell:.10g}")


def _setup(name: str, folder: Path, values: dict[str, float | None]) -> Setup:
    diameter, length, ratio = values["diameter"], values["length"], values["ratio"]
    if not is_specimen(name):
        raise InputError(_unknown(name))
    if fold(name) not in _BARS:
        return Meshed(folder / (name if os.path.exists(folder / name) else name.replace("\\", "/")), ratio)
    bar = _BARS[fold(name)]
    if diameter is None or length is None:
        key = "diameter" if diameter is None else "length"
        raise InputError(f"the {bar} specimen has no {key}. Give --{key} in mm, or a column of that name.")
    if ratio is not None and not (ratio == -1 or (ratio < 1 and bar != "rotating-bending")):
        raise InputError(
            f"the stress ratio is {ratio:g}. It must lie below 1, and in rotating bending be -1."
        )
    return Bar(bar, diameter, length, -1.0 if ratio is None else ratio)


def is_specimen(name: str) -> bool:
    return fold(name) in _BARS or name.casefold().endswith(".toml")


def _unknown(name: str) -> str:
    return f"unknown specimen '{name}'. {suggest(name, BARS)} Or name a job's .toml file."
