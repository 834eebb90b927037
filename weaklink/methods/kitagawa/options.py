"""The types of the keywords of `weaklink.kitagawa`. Their ranges are checked where they are used."""

from pathlib import Path
from typing import Any

from weaklink.job.defect_schema import Scatters
from weaklink.job.values import Table


class Options(Table):
    sizes: Any
    model: str
    material: str | None
    loading: str
    fatigue_limit: float | None
    affected_depth: float | None
    torsion_limit: float | None
    threshold: float | None
    hardness: float | None
    location: str | None
    scatter: Scatters | None
    reliability: Any
    amplitude: float | None
    effects: bool
    tests: Path | None
    seed: int
    samples: int | None
    plot: Path | None
