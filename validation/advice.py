"""Which criterion suits what. Each sentence stands next to the test of the numbers that support it."""

from validation.accuracy import predictions
from validation.limits import CALIBRATED, CRITERIA, Errors
from validation.parts import Folders
from validation.tables import require, table


def _in_phase(steel: Errors) -> list[str]:
    rows = steel.where(loading="in phase")
    accepted = rows.where(family="steel, r ≤ √3")
    for name in CALIBRATED:
        group = rows if name in ("findley", "dang_van") else accepted
        require(group.mean(name) < 5 and group.worst(name) > -6, f"{name} serves steel in phase")
    for name in ("max_principal", "pia", "normal_stress"):
        require(rows.worst(name) < -30, f"{name} is unsafe for steel in shear")
    return [
        "steel, in phase, no mean stress",
        "any of the first four",
        "Each errs by under 5 % on average. Avoid `max_principal`, `pia` and `normal_stress`: "
        "with much shear they are over 30 % unsafe.",
    ]


def _out_of_phase(steel: Errors) -> list[str]:
    rows = steel.where(family="steel, r ≤ √3", loading="out of phase")
    require(min(CRITERIA, key=rows.mean) == "papadopoulos", "Papadopoulos errs least out of phase")
    require(sorted(CRITERIA, key=rows.worst)[-2:] == ["findley", "papadopoulos"], "Findley is next safest")
    require(rows.worst("papadopoulos") > -10, "Papadopoulos is at most 10 % unsafe out of phase")
    for name in ("dang_van", "crossland", "von_mises"):
        require(rows.worst(name) < -25, f"{name} is over 25 % unsafe out of phase")
    return [
        "steel, r ≤ √3, out of phase",
        "`papadopoulos`, then `findley`",
        "Only the first stays under 10 % unsafe. `dang_van`, `crossland` and `von_mises` pass 25 %.",
    ]


def _high_ratio(steel: Errors) -> list[str]:
    rows = steel.where(family="steel, r > √3", loading="out of phase")
    accepting = [name for name in CRITERIA if name not in ("crossland", "papadopoulos")]
    require(len(rows.limits) == 2 and min(accepting, key=rows.mean) == "findley", "Findley wins on two rows")
    return ["steel, r > √3, out of phase", "`findley`", "It errs least, but on two rows only."]


def _mean_stress(steel: Errors) -> list[str]:
    rows = steel.where(loading="mean stress")
    require(rows.worst("findley") > -10, "Findley is at most 10 % unsafe with mean stress")
    require(rows.by_criterion["findley"].max() > 20, "Findley is at times over 20 % cautious")
    require(all(rows.worst(name) < -20 for name in CRITERIA[1:]), "all others are over 20 % unsafe")
    require(min(CRITERIA, key=rows.mean) == "papadopoulos", "Papadopoulos errs least with mean stress")
    worst = rows.limits[rows.by_criterion["papadopoulos"].argmin()]
    require(worst["tau_m_mpa"] > 0, "Papadopoulos does worst under mean shear")
    return [
        "steel with mean stress",
        "`findley`",
        "It alone stays under 10 % unsafe, but can be over 20 % cautious. `papadopoulos` errs "
        "less on average, but ignores mean shear, where it is over 20 % unsafe.",
    ]


def _iron(rows: Errors) -> list[str]:
    for name in ("max_principal", "dang_van"):
        require(rows.mean(name) < 5 and rows.worst(name) > -5, f"{name} serves cast iron")
    require(rows.worst("findley") > -5 and rows.mean("findley") > 5, "Findley is cautious on cast iron")
    require(len({each.calibration for each in rows.limits}) == 1, "there is one iron")
    require(not rows.where(loading="mean stress").limits, "the iron has no tests with mean stress")
    tension, torsion = rows.limits[0].calibration
    return [
        f"cast iron with r = {tension / torsion:.2f}, no mean stress",
        "`max_principal` or `dang_van`",
        "Each errs by under 5 % on average; `findley` is more cautious. This is one iron, of unstated grade: "
        "do not carry it over to an iron with another r.",
    ]


def advice(folders: Folders) -> str:
    found = predictions(folders)
    steel = found.only([limit.family != "cast iron" for limit in found.limits])
    rows = [each(steel) for each in (_in_phase, _out_of_phase, _high_ratio, _mean_stress)]
    require(max(("findley", "dang_van", *CRITERIA[4:]), key=found.worst) == "findley", "Findley is safest")
    common = found.only([limit.family != "steel, r > √3" for limit in found.limits])
    require(max(CRITERIA, key=common.worst) == "findley", "Findley is safest where all accept")
    unsure = ["not sure", "`findley`, the default", "Its worst unsafe error over all rows is the smallest."]
    return table(["for", "take", "because"], [*rows, _iron(found.where(family="cast iron")), unsure])
