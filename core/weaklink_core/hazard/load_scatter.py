"""The failure probability when the load, too, differs from part to part."""

import math
from collections.abc import Sequence

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.hazard.part import CURVE_ENDS, PartHazard, ProportionalHazard, probability_of, solve_rising

_REACH = 12.0
"""Standard deviations. A steep strength law draws its failures from far up the load's tail."""

_NO_HAZARD = -750.0


class ScatteredLoad:
    """The load is log-normal about the job's, with this standard deviation of its logarithm."""

    def __init__(self, part: PartHazard, scatter: float, probabilities: Sequence[float]) -> None:
        self._scatter = scatter
        known = [part.load_factor(each) for each in (*CURVE_ENDS, *probabilities)]
        loads = np.log([1.0, *(each for each in known if each)])
        ends = loads.min() - _REACH * scatter, loads.max() + _REACH * scatter
        # Each load costs a pass over the mesh if there is a preload.
        self._loads = np.linspace(*ends, 600 if isinstance(part, ProportionalHazard) else 60)
        from scipy.interpolate import PchipInterpolator

        log_hazards = [max(part.log_hazard(math.exp(load)), _NO_HAZARD) for load in self._loads]
        self._log_hazard = PchipInterpolator(self._loads, log_hazards)

    def probability(self, load_factor: float) -> float:
        deviations = np.linspace(-_REACH, _REACH, 4801)
        weights = np.exp(-(deviations**2) / 2)
        loads: Floats = (math.log(load_factor) + self._scatter * deviations).clip(
            self._loads[0], self._loads[-1]
        )
        return min(1.0, float(weights @ probability_of(self._log_hazard(loads)) / weights.sum()))

    def load_factor(self, probability: float) -> float | None:
        return solve_rising(
            lambda each: self.probability(each) / probability - 1, math.exp(self._loads.mean())
        )
