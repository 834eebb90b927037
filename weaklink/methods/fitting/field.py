"""From a table of lives to the fit of an S-N field."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from weaklink.methods.fitting.options import Options
from weaklink.methods.fitting.setups import is_specimen
from weaklink_adapters.measurements.fatigue_tests import Tests
from weaklink_adapters.text.header import fold
from weaklink_core.errors import InputError, located
from weaklink_core.fitting.fit import Fit
from weaklink_core.fitting.series import FatigueSeries, Specimen
from weaklink_core.fitting.sn.field import fit_field
from weaklink_core.hazard.distribution import StressDistribution
from weaklink_core.notices import Notice
from weaklink_core.strength.sn import MEASURES


def field_of(path: Path, tests: Tests, options: Options) -> Fit:
    size = options.reference_size
    if size is None:
        raise InputError(
            f"--model {options.model} needs --reference-size: the area in mm^2 of the specimens' gauge section, "
            "or with --domain volume its volume in mm^3."
        )
    with located(path):
        measure = options.measure or tests.measure or "amplitude"
        if tests.measure not in (None, measure):
            raise InputError(f"the header says {tests.measure}, and --measure {measure}. Correct one.")
        warnings = _about_conditions(tests)
        specimen = Specimen("uniform", size, 1.0, StressDistribution(np.array([size]), np.ones(1)))
        amplitudes = tests.stress / MEASURES[measure]
        series = FatigueSeries(
            (specimen,), np.zeros(len(amplitudes), np.int64), amplitudes, tests.runout, tests.cycles
        )
        found = fit_field(
            options.model, series, options.flaws_in, measure, options.method or "ml", options.confidence
        )
    return replace(found, warnings=(*found.warnings, *tests.warnings, *warnings))


def _about_conditions(tests: Tests) -> list[Notice]:
    """A field is of one kind of specimen under one kind of load."""
    values = {key: set(column[~np.isnan(column)].tolist()) for key, column in tests.conditions.items()}
    kinds = {fold(name) for name in tests.specimen if is_specimen(name)}
    for key, count in [*((key, len(each)) for key, each in values.items()), ("specimen", len(kinds))]:
        if count > 1:
            raise InputError(f"the tests differ in {key}, and an S-N field is of one. Fit each by itself.")
    warnings = [
        Notice(
            "one-ratio",
            f"The tests are at R = {ratio:g}, so this fit holds only at that ratio, with no mean-stress correction.",
        )
        for ratio in values.get("ratio", set()) - {-1.0}
    ]
    if kinds - {"axial"}:
        warnings.append(
            Notice(
                "column-ignored",
                "Column 'specimen' was not used: the stress was taken as uniform over the reference size.",
            )
        )
    return warnings
