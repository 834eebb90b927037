"""Why no load factor gives a probability."""

from collections.abc import Iterator, Sequence

from weaklink_core.hazard.assessment import Assessment
from weaklink_core.hazard.part import probability_of
from weaklink_core.notices import Notice
from weaklink_core.strength.gpd import Inclusions

_ENDLESS = 1e9
"""A load factor at which every flaw that the load reaches has failed."""


def missing_load_factors(assessment: Assessment, probabilities: Sequence[float]) -> Iterator[Notice]:
    missing = [each for each in sorted({0.5, *probabilities}) if assessment.load_factor(each) is None]
    # A part without any stress has a warning of its own.
    if not missing or assessment.leading.peak <= 0:
        return
    populations, hazard = assessment.populations, assessment.against_load
    has_static = any(each.sites.has_static for each in populations)
    unloaded = float(probability_of(hazard.log_hazard(0.0))) if has_static else 0.0
    greatest = float(probability_of(hazard.log_hazard(_ENDLESS)))
    if passed := [each for each in missing if each <= max(unloaded, greatest)]:
        yield _notice(
            passed,
            f"the preload alone gives {unloaded:.3g}, since the criterion counts static tension as damage. Check "
            "[preload], and that the criterion and the strength hold at so high a mean stress.",
        )
    if not (beyond := missing[len(passed) :]):
        return
    inclusions = [each for each in populations if isinstance(each.strength, Inclusions)]
    if any(each.peak_at(_ENDLESS) > 1.001 * each.peak for each in inclusions):
        yield _notice(
            beyond,
            f"the part holds too few inclusions, so that no load gives more than {greatest:.3g}. Ask for a lower "
            "one with `probabilities` in [output].",
        )
    else:
        yield _notice(
            beyond,
            f"the load adds nothing to the equivalent stress, so the probability stays at {greatest:.3g}. Check "
            "`cases` and `factors`, and that the criterion feels this kind of stress.",
        )


def _notice(probabilities: Sequence[float], why: str) -> Notice:
    listed = " or ".join(f"{each:g}" for each in probabilities)
    return Notice("no-load-factor", f"No load factor gives P = {listed}: {why}")
