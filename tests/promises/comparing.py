"""Whether all that a release gave is still given. More may be."""

from fnmatch import fnmatchcase

# Values corrected on purpose, as {job, call or command line: {key path prefix: reason}}. Their keys must remain.
# A path is as a failure prints it, such as "summary.design.blocks.0.life"; * stands for any text.
_UNLIMITED = dict.fromkeys(
    ("summary.design.life", "*life."), "a part that no cycle takes past its fatigue limit has no finite life"
)
_MERGED = {"summary.hot_spots": "peaks that only a coarse mesh separates are one"}
CORRECTED = {
    **dict.fromkeys(("life_haigh", "design_internal", "abaqus_verdicts", "ansys_verdicts"), _UNLIMITED),
    "design_tested": dict.fromkeys(
        ("summary.design.critical_distance", "*safety_factor"),
        "the critical distance is for the load's stress ratio",
    ),
    "design_series": dict.fromkeys(
        ("summary.design", "*findley_damage", "*criterion.k", "point_fields"),
        "a history's cycles get no size factor from its envelope, and are judged on their own planes",
    ),
    "defects_aluminium": dict.fromkeys(
        ("*mean_sensitivity", "*findley_damage", "*criterion.k"),
        "the affected depth follows the stress ratio too",
    ),
    "calculix": _MERGED,
    "calculix_competing": _MERGED,
    "series_skipped": {"*equivalent_stress.mean": "skipped points hold a quick estimate in place of a bound"},
}

TIGHT, LOOSE = 1e-3, 2e-2


def _patterns(text):
    return [each for word in text.split() for each in (word, f"*.{word}", f"{word}.*", f"*.{word}.*")]


# Wording, sampled abscissae, choices among ties, and estimates of error.
_ANY_VALUE = _patterns(
    "version warnings reason description curve defects.kitagawa compression_error sampling_error hazard_bound "
    "skipped counted hot_spots.*.node hot_spots.*.element hot_spots.*.position critical_point "
    "normal plane_normal theta phi equivalent_angle"
)
_SHARES = _patterns("share *first_failures p_value effects")
_STEEP = _patterns(
    "*failure_probability hazard *hazard_density effective_area effective_volume damage damage_sum "
    "*_cycle_damage life median_life remaining_cycles *allowable*size"
)
# A plane that is as damaged to 1e-4 may split the damage otherwise.
_ON_A_PLANE = _patterns("shear_range shear_amplitude normal_stress equivalent_mean *vertical_safety_factor")
# These are accurate relative to the whole part's probability only.
_OF_A_PIECE = _patterns(
    "bands.*.failure_probability sets.*.failure_probability populations.*.failure_probability"
)


def _matches(path, patterns):
    return any(fnmatchcase(path, pattern) for pattern in patterns)


def differences(name, released, found):
    """A line for each key that is gone and each value that has changed."""
    exempt = _ANY_VALUE + [f"{prefix}*" for prefix in CORRECTED.get(name, ())]
    whole = (
        released.get("summary", released).get("failure_probability", 0) if isinstance(released, dict) else 0
    )
    whole = whole if isinstance(whole, float) else 0
    return list(_differences(released, found, "", exempt, whole))


def _differences(old, new, path, exempt, whole):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            inner = f"{path}.{key}".lstrip(".")
            yield from (
                _differences(value, new[key], inner, exempt, whole) if key in new else [f"{inner} is gone"]
            )
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new) and not _matches(path, exempt):
            yield f"{path} had {len(old)} entries, and has {len(new)}"
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from _differences(*pair, f"{path}.{index}", exempt, whole)
    elif old != new and not _is_close(old, new, path, whole) and not _matches(path, exempt):
        yield f"{path} was {old!r:.80}, and is {new!r:.80}"


def _is_close(old, new, path, whole):
    if not isinstance(old, float) or type(new) not in (int, float):
        return False
    return abs(new - old) <= _tolerance(abs(old), path, whole)


def _tolerance(size, path, whole):
    if "log10_" in path:
        return LOOSE / 2
    if _matches(path, _SHARES):
        return LOOSE
    if _matches(path, _OF_A_PIECE):
        return LOOSE * size + TIGHT * whole
    if _matches(path, _STEEP):
        return LOOSE * size
    if _matches(path, _ON_A_PLANE):
        return LOOSE * size + 1e-3
    return TIGHT * size + 1e-9
