"""Anderson (2012): the fits of table 4.1, and the hourglass loads of table 5.1."""

from functools import cache
from typing import Any

import hourglass
import weaklink
from validation.parts import REVERSED, Folders, Job, run
from validation.tables import published, published_table

# Table 3.8: stress, broken, tested.
LEVELS = [(520, 2, 2), (500, 2, 2), (480, 2, 2), (470, 1, 1), (460, 2, 2), (450, 2, 3)]
LEVELS += [(stress, 1, 3) for stress in (440, 430, 420, 410)]
AXISYMMETRIC = {"units": "mm-MPa", "kind": "axisymmetric", "symmetry": 2}


@cache
def fitted(folders: Folders, model: str) -> Any:
    rows = [f"{stress},{int(each >= broken)}" for stress, broken, tested in LEVELS for each in range(tested)]
    file = folders.scratch / "anderson.csv"
    file.write_text("\n".join(["stress,runout", *rows]))
    hardness = 261 if model == "gpd" else None
    return weaklink.fit(
        file, model=model, specimen="rotating-bending", diameter=8, length=20, hardness=hardness
    )


def strength(folders: Folders, model: str) -> Job:
    return {"strength": {"model": model, "domain": "volume", **fitted(folders, model).parameters}}


def anderson_fits(folders: Folders) -> str:
    weibull, inclusions = (fitted(folders, model).parameters for model in ("weibull", "gpd"))
    return published_table(
        [
            published("Weibull `m`", "20.0078", weibull["m"]),
            published("Weibull `sigma_0`, MPa", "394.1848", weibull["sigma_0"]),
            published("inclusions `mu`, 1/mm³", "0.1075", inclusions["mu"], 1e-3),
            published("inclusions `sigma_0`, µm", "1.4738", inclusions["sigma_0"], 1e-3),
        ]
    )


def anderson_hourglass(folders: Folders) -> str:
    model = AXISYMMETRIC | {"file": hourglass.solve_axisymmetric(folders.scratch)}
    weibull, inclusions, half = (
        run(REVERSED, {"model": model | {"symmetry": copies}}, strength(folders, name)).load_factor
        for name, copies in (("weibull", 2), ("gpd", 2), ("gpd", 1))
    )
    return published_table(
        [
            published("Weibull, P = 0.5", "30.1", weibull(0.5), 0.005),
            published("Weibull, P = 0.1", "28.3", weibull(0.1), 0.005, recomputed="27.42"),
            published("Weibull, P = 0.9", "31.3", weibull(0.9), 0.005, recomputed="31.99"),
            published("inclusions, P = 0.5", "31.0", inclusions(0.5), 0.005),
            published("inclusions, P = 0.1", "28.3", inclusions(0.1), 0.005, recomputed="27.42"),
            published("inclusions, P = 0.9", "33.7", inclusions(0.9), 0.005, recomputed="35.26"),
            published("inclusions, P = 0.5, half the specimen", "33.4", half(0.5), 0.01),
        ]
    )
