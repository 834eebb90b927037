"""A response at the sites of a mesh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.criteria.findley import Findley
from weaklink_core.damage.response import Response
from weaklink_core.local.sites import Sites
from weaklink_core.work import Worker, slices

SKIPPED_BELOW = 0.6
"""A site goes uncounted if its bound is below this share of the greatest equivalent stress."""

_QUICKLY_COUNTED = 5 * 10**7
"""Sites times samples. Less work than this is not worth skipping."""

_BOUNDS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class StressField:
    sites: Sites
    response: Response
    worker: Worker
    values: Floats
    """The equivalent stress at each site, or its upper bound where `is_skipped`."""
    is_skipped: Mask
    planes: Floats | None
    """With Findley's criterion, (sites, 4): the shear amplitude, and the critical plane's normal."""
    is_costly: bool
    """Whether so much is counted that points between the sites had better be interpolated."""

    def evaluate(self, sites: Ints) -> Floats:
        """Fill in the values at some sites, and return them."""
        function = self.response if self.planes is None else self.response.with_planes
        found = at_sites(
            "Stress at nodes", function, self.sites, sites, self.response.points_at_once, self.worker
        )
        if self.planes is not None:
            found, self.planes[sites] = found[:, 0], found[:, 1:]
        self.values[sites], self.is_skipped[sites] = found, False
        return found

    def find_peak(self, sites: Ints) -> None:
        """Count those of some sites whose bounds exceed every known value among them."""
        known = self.values[sites[~self.is_skipped[sites]]].max(initial=0)
        doubtful = sites[self.is_skipped[sites] & (self.values[sites] > known)]
        if len(doubtful):
            greatest_first(self.values[doubtful], lambda rows: self.evaluate(doubtful[rows]), 1)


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
    count, is_costly = len(sites.points), is_long(len(chosen), response.counted_samples)
    columns = np.zeros((count, 4)) if planes and isinstance(response.criterion, Findley) else None
    field = StressField(sites, response, worker, np.zeros(count), np.zeros(count, bool), columns, is_costly)
    if may_skip and is_costly:
        field.values[chosen] = at_sites("Bounds", response.bounds, sites, chosen, _BOUNDS_AT_ONCE, worker)
        field.is_skipped[chosen] = True
        greatest_first(field.values[chosen], lambda rows: field.evaluate(chosen[rows]), SKIPPED_BELOW)
    else:
        field.evaluate(chosen)
    return field


def is_long(site_count: int, samples: int) -> bool:
    return site_count * samples > _QUICKLY_COUNTED


def greatest_first(bounds: Floats, evaluate: Callable[[Ints], Floats], share: float) -> Mask:
    """Evaluate the rows whose bound reaches a share of the greatest value. Returns which rows are left."""
    is_left = np.ones(len(bounds), bool)
    # The rows with the greatest bounds tell roughly what the greatest value is, and so which others matter.
    leaders = np.argsort(-bounds, kind="stable")[:64]
    is_left[leaders] = False
    rest = np.flatnonzero(is_left & (bounds >= share * evaluate(leaders).max()))
    if len(rest):
        evaluate(rest)
    is_left[rest] = False
    return is_left


def at_sites(
    title: str,
    function: Callable[[Floats], Floats],
    sites: Sites,
    chosen: Ints,
    points_at_once: int,
    worker: Worker,
) -> Floats:
    """A function of the stress, with a row for each chosen site."""
    runs = slices(len(chosen), points_at_once)
    return np.concatenate(
        list(worker.map(title, function, (sites.tensors[chosen[run]] for run in runs), len(runs)))
    )
