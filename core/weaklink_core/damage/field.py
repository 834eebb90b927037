"""A part under its loads, and a response at its sites."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.cycles.loads import Load
from weaklink_core.damage.response import Response
from weaklink_core.damage.skipping import QUICK_MARGIN, greatest_first, is_worth_skipping
from weaklink_core.local.sites import Sites
from weaklink_core.mesh.region import Region
from weaklink_core.work import Worker, slices

_SKIPPED_BELOW = 0.9
"""A site keeps its quick estimate if that is below this share of the greatest equivalent stress."""


@dataclass(frozen=True, eq=False)
class LoadedPart:
    """What every method starts from."""

    region: Region
    sites: Sites
    loads: tuple[Load, ...]
    symmetry: float
    worker: Worker
    may_skip: bool = True
    """Whether a long history may get a quick estimate where it cannot matter."""

    @property
    def surface_sites(self) -> Ints:
        return np.flatnonzero(self.sites.within(self.region.surface))


@dataclass(frozen=True, eq=False)
class StressField:
    sites: Sites
    response: Response
    worker: Worker
    values: Floats
    """The equivalent stress at each site, or a quick estimate from above where `is_skipped`."""
    is_skipped: Mask
    planes: Floats | None
    """With Findley's criterion, (sites, 6): its damage, the shear amplitude and normal stress, and the normal."""
    is_costly: bool
    """Whether so much is counted that points between the sites had better be interpolated."""

    @property
    def slopes(self) -> Floats:
        return self.response.slopes[: self.sites.tensors.shape[1]]

    def evaluate(self, sites: Ints, *, quick: bool = False) -> Floats:
        """Fill in the values at some sites, and return them."""
        response = self.response.quickly() if quick else self.response
        function = response if self.planes is None else response.with_planes
        found = at_sites("Stress at nodes", function, self.sites, sites, response.points_at_once, self.worker)
        margin = QUICK_MARGIN if quick else 1.0
        if self.planes is not None:
            found, self.planes[sites] = found[:, 0], found[:, 1:]
            self.planes[sites, 0] *= margin
        self.values[sites], self.is_skipped[sites] = margin * found, quick
        return self.values[sites]

    def find_peak(self, sites: Ints) -> None:
        """Search those of some sites whose estimates exceed every known value among them."""
        known = self.values[sites[~self.is_skipped[sites]]].max(initial=0)
        doubtful = sites[self.is_skipped[sites] & (self.values[sites] > known)]
        greatest_first(self.values[doubtful], lambda rows: self.evaluate(doubtful[rows]))


def stress_field(
    sites: Sites,
    response: Response,
    worker: Worker,
    chosen: Ints,
    *,
    planes: bool = False,
    may_skip: bool = True,
) -> StressField:
    """At the chosen sites, with zeros at the others."""
    count, is_costly = len(sites.points), is_worth_skipping(len(chosen), response.counted_samples)
    columns = np.zeros((count, 6)) if planes and response.has_planes else None
    field = StressField(sites, response, worker, np.zeros(count), np.zeros(count, bool), columns, is_costly)
    if may_skip and is_costly:
        estimates = field.evaluate(chosen, quick=True)
        greatest_first(estimates, lambda rows: field.evaluate(chosen[rows]), _SKIPPED_BELOW)
    else:
        field.evaluate(chosen)
    return field


def at_sites(
    title: str,
    function: Callable[[Floats], Floats],
    sites: Sites,
    chosen: Ints,
    points_at_once: int,
    worker: Worker,
) -> Floats:
    """A function of the local stress, with a row for each chosen site."""
    runs = slices(len(chosen), points_at_once)
    return np.concatenate(
        list(worker.map(title, function, (sites.tensors[chosen[run]] for run in runs), len(runs)))
    )
