"""The S-N field of a saved fit, and the hazard that cycles put on it. Plain Python 3.6, in mm and MPa."""

import json
import math
from typing import Dict, List, Tuple

_LN10 = math.log(10)


class Field:
    def __init__(self, path: str) -> None:
        try:
            with open(path, "rb") as file:
                fit = json.loads(file.read())
            if fit["format"] != 1 or fit["model"] not in ("basquin", "bilinear"):
                raise ValueError("it is a fit of {} in format {}".format(fit["model"], fit["format"]))
            self._take(fit["model"], fit["parameters"])
            self.domain = fit["domain"]  # type: str
            self.warnings = list(fit["warnings"])  # type: List[str]
            self.per_amplitude = {"amplitude": 1.0, "range": 2.0}[fit["parameters"]["measure"]]
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise ValueError(
                "{}: cannot be read as an S-N fit ({}). Name a file written by `weaklink fit` with --model "
                "basquin or bilinear.".format(path, error)
            ) from None

    def _take(self, model: str, parameters: Dict[str, float]) -> None:
        self.slope, self.location = float(parameters["slope"]), float(parameters["location"])
        self.shape, self.scale = float(parameters["shape"]), float(parameters["scale"])
        self.reference_size = float(parameters["reference_size"])
        self.second_slope, self.ratio, self.knee_x, self.knee_y = self.slope, 1.0, 0.0, 0.0
        if model == "bilinear":
            self.second_slope, self.ratio = parameters["second_slope"], parameters["scatter_ratio"]
            self.knee_x = math.log10(parameters["knee_cycles"])
            self.knee_y = math.log10(parameters["knee_stress"])
        positive = (-self.slope, -self.second_slope, self.ratio, self.shape, self.scale, self.reference_size)
        if not all(0 < each < math.inf for each in positive) or not math.isfinite(self.location):
            raise ValueError("a parameter is out of range")

    def hazard_density(self, cycles: Dict[float, float]) -> float:
        """Per mm^2 or mm^3, from the number of cycles at each amplitude."""
        reduced = (self.damage(cycles) - self.location) / self.scale
        if reduced <= 0:
            return 0.0
        return math.exp(min(self.shape * math.log(reduced), 600.0)) / self.reference_size

    def damage(self, cycles: Dict[float, float]) -> float:
        """The Basquin damage of the percentile on which Miner's sum is one."""
        blocks = [
            (math.log10(self.per_amplitude * amplitude) - self.knee_y, math.log10(count) - self.knee_x)
            for amplitude, count in cycles.items()
            if amplitude > 0 and count > 0
        ]
        if not blocks:
            return -math.inf
        # log(Miner's sum) falls at a rate between those of the branches, so each value brackets the root.
        rates = (-1 / self.slope, -self.ratio / self.second_slope)
        low, high, offset = -math.inf, math.inf, 0.0
        for _ in range(100):
            excess = self._log_sum(blocks, offset)
            ends = [offset + excess / rate for rate in rates]
            low, high = max(low, min(ends)), min(high, max(ends))
            offset = (low + high) / 2
            if high - low < 1e-13:
                break
        return offset + self.knee_y - self.slope * self.knee_x

    def _log_sum(self, blocks: List[Tuple[float, float]], offset: float) -> float:
        on_curve = max if self.second_slope > self.slope else min
        terms = [
            x - on_curve((y - offset) / self.slope, (y - self.ratio * offset) / self.second_slope)
            for y, x in blocks
        ]
        top = max(terms)
        return top + math.log10(math.fsum(math.exp(_LN10 * (term - top)) for term in terms))


class Part:
    """Takes elements one after the other. Asking for results changes nothing, so it may be done at any time."""

    def __init__(self, field: Field, repeats: float) -> None:
        if not 0 < repeats < math.inf:
            raise ValueError(
                "The repeats of the history must be a positive number, and are {}.".format(repeats)
            )
        self.field, self.repeats = field, repeats
        self._earlier_hazard = self._size = 0.0
        self._cycles = {}  # type: Dict[float, float]

    def begin_element(self, size: float) -> None:
        if not 0 <= size < math.inf:
            raise ValueError("An element's size must be zero or positive, and is {}.".format(size))
        self._earlier_hazard += self._size * self.field.hazard_density(self._cycles)
        self._size, self._cycles = size, {}

    def add_cycles(self, amplitude: float, count: float) -> None:
        if not (0 <= amplitude < math.inf and 0 <= count < math.inf):
            raise ValueError(
                "{} cycles of amplitude {}: both must be zero or positive.".format(count, amplitude)
            )
        self._cycles[amplitude] = self._cycles.get(amplitude, 0.0) + count * self.repeats

    def results(self) -> Dict[str, float]:
        """The element's, and the part's so far."""
        density = self.field.hazard_density(self._cycles)
        return {
            "hazard_density": density,
            "failure_probability": -math.expm1(-self._size * density),
            "part_failure_probability": -math.expm1(-self._earlier_hazard - self._size * density),
        }
