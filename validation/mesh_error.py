"""The stated mesh error against the true one, and singular spots against sound ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import ladders
import weaklink
from validation.parts import Folders, weibull
from validation.tables import require, table

_LINEAR_2D, _LINEAR_3D = (0.5, 0.3, 0.16, 0.08, 0.04), (0.5, 0.33, 0.22, 0.14, 0.09)
_QUADRATIC_2D, _QUADRATIC_3D = (1.6, 0.8, 0.5, 0.3, 0.18), (1.6, 0.8, 0.55, 0.38, 0.25)
# The part, the mesh that gives the truth, and the elements to judge.
_REPORTED = (
    (ladders.PLATE, ("hex20", 0.1), ("hex20", "hex8", "tet10")),
    (ladders.STRIP, ("hex20", 0.1), ("hex20", "tet10", "tet4")),
    (ladders.STRIP, ("quad8", 0.04), ("tri6", "tri3")),
    (ladders.SHAFT, ("quad8", 0.04), ("quad8", "tri6", "quad4")),
    (ladders.BORE, ("quad8", 0.04), ("quad8", "quad4")),
    (ladders.BORE, ("hex20", 0.1), ("tet10",)),
)
_DOMAINS = {"surface": 20, "volume": 12}


def _run(files: dict[str, Any], keys: dict[str, Any], domain: str = "surface") -> weaklink.Result:
    job = {"model": keys | files, "load": {"ratio": -1}, "criterion": {"k": 0.3}}
    return weaklink.run(job | weibull(_DOMAINS[domain], 260, 100, domain))


def _sizes(element: str) -> tuple[float, ...]:
    is_solid, is_quadratic = element[:3] in ("tet", "hex"), ladders.ELEMENTS[element][1] == 2
    return ((_LINEAR_2D, _LINEAR_3D), (_QUADRATIC_2D, _QUADRATIC_3D))[is_quadratic][is_solid]


def _ladders(folders: Folders) -> Iterator[tuple[list[str], list[tuple[float, float | None]]]]:
    """What each row is of, and for each of its meshes the true error and the stated one."""
    for part, finest, elements in _REPORTED:
        solution, keys = ladders.solve(folders.scratch, part, *finest)
        truth = {each: _run({"file": solution.frd}, keys, each).median_load_factor for each in _DOMAINS}
        for element in elements:
            solved = [ladders.solve(folders.scratch, part, element, size) for size in _sizes(element)]
            forms = {"averaged": [{"file": each.frd} for each, _ in solved]}
            # Recovery makes the two forms of tet4 the same, and CalculiX lists 2D elements as the solids it makes.
            if element in ("tet10", "hex8", "hex20"):
                forms["unaveraged"] = [{"file": each.inp, "stress": each.dat} for each, _ in solved]
            for form, meshes in forms.items():
                for domain in _DOMAINS:
                    results = [_run(files, solved[0][1], domain) for files in meshes]
                    errors = [
                        (each.median_load_factor / truth[domain] - 1, each.mesh_error) for each in results
                    ]
                    yield [part.name, f"{element}, {form}", domain], errors


def mesh_errors(folders: Folders) -> str:
    rows, verdicts = [], []
    for names, errors in _ladders(folders):
        cells = []
        for true, stated in errors:
            low, high = stated is None or stated < 2 / 3 * abs(true), (stated or 0) > 3 * abs(true) + 0.02
            verdicts.append((low, high))
            text = f"{100 * true:+.1f} / " + ("singular" if stated is None else f"{100 * stated:.1f}")
            cells.append(f"**{text}**" if low else f"*{text}*" if high else text)
        rows.append([*names, *cells])
    low, high = np.sum(verdicts, axis=0)
    require(low < 0.1 * len(verdicts), "the stated error is too low on fewer than one mesh in ten")
    require(low + high < 0.2 * len(verdicts), "the stated error is in its band on four meshes in five")
    header = ["part", "elements", "flaws", "coarsest", "second", "third", "fourth", "finest"]
    return (
        f"{table(header, rows)}\n\nOf these {len(verdicts)} results, {len(verdicts) - low - high} are in the band, "
        f"{low} are below it (bold), and {high} are above it (italic)."
    )


def singular_spots(folders: Folders) -> str:
    def called(solved: list[tuple[Any, dict[str, Any]]]) -> int:
        results = (_run({"file": each.frd}, keys) for each, keys in solved)
        return sum("grows with every refinement" in " ".join(each.warnings) for each in results)

    rows = []
    for name, part, sizes in (
        ("sharp bracket", ladders.bracket(0), lambda element: (1, 0.4, 0.2)),
        ("bracket with a fillet", ladders.bracket(), lambda element: _sizes(element)[2:]),
    ):
        counts = [
            called([ladders.solve(folders.scratch, part, element, size) for size in sizes(element)])
            for element in ladders.ELEMENTS
        ]
        require(sum(counts) >= 23 if name == "sharp bracket" else not any(counts), f"the {name} ({counts})")
        rows.append([name, *counts])
    for cause in ("clamp", "point load", "line load", "bond", "plain"):
        counts = [
            called([ladders.solve_singular(folders.scratch, cause, element, size) for size in (2, 1.3, 0.8)])
            for element in ladders.ELEMENTS
        ]
        rows.append(["block, plain bending" if cause == "plain" else f"block with a {cause}", *counts])
    return table(["part", *ladders.ELEMENTS], rows)
