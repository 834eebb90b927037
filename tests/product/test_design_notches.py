"""The size factor from a defect distribution, and the critical distance methods."""

import math

import numpy as np
import pytest
from pytest import approx

import weaklink
from assessing import vtu_job
from grids import box, moved, uniaxial
from weaklink_core.errors import InputError

IRON = {"grade": "GJS-500-7", "threshold": 429.0}
STEEL = {"grade": "34CrNiMo6+QT", "yield_strength": 900, "tensile_strength": 1100}
BY_DEFECTS = {"size_method": "defect_distribution", "effective_area": 113.918}


@pytest.fixture
def bar(tmp_path):
    """Runs a bar whose stress falls with depth as in the thesis's example; only its face y = 0 is free."""

    def run(material=IRON, thickness=2.0, **design):
        mesh = box("hex8", (1, 20, 1), (1, thickness, 1))
        stress = uniaxial(296.13 - (296.13 - 281.90) / 0.1543 * mesh.points[:, 1])
        model = {"not_surface": ["x=0", "x=1", "z=0", "z=1", f"y={thickness}"]}
        job = vtu_job(tmp_path, mesh, stress, model, criterion=None, strength=None)
        return weaklink.run(job | {"material": material, "design": design})

    return run


def test_the_return_period_of_the_worked_example(bar):
    design = bar(**BY_DEFECTS).design
    found = design["defect_distribution"]
    assert [found[key] for key in ("expected_defect", "part_limit", "specimen_limit")] == approx(
        [119.14, 217.00, 195.32], abs=0.006
    )
    assert design["size_factor"] == approx(1.111, abs=5e-4)


def test_the_point_method_of_the_worked_example(bar):
    plain, design = (bar(**BY_DEFECTS, critical_distance_method=each).design for each in (None, "point"))
    assert design["critical_distance"] == approx(0.309, abs=1e-3)
    assert design["notch"]["fatigue_limit"] == approx(228.9, abs=0.05)
    assert design["notch"]["size_factor"] == approx(1.167, abs=5e-4)
    assert design["safety_factor"] / plain["safety_factor"] == approx(296.13 / 281.90, rel=1e-4)


def test_keys_give_the_steel_grades_own_curve(bar):
    keys = {"family": "qt_steel", "grade": None, "fatigue_limit": 607.5, "threshold": 350.13}
    given = bar(STEEL | keys | {"defect_median": 11.6, "defect_scatter": 0.484}, **BY_DEFECTS).design
    assert given["defect_distribution"]["intrinsic_crack"] == approx(40.4, abs=0.05)
    assert given["size_factor"] == approx(bar(STEEL, **BY_DEFECTS).design["size_factor"], rel=1e-4)
    assert bar(STEEL, **BY_DEFECTS | {"effective_area": 225}).design["size_factor"] == approx(1)
    assert bar(STEEL, **BY_DEFECTS | {"effective_area": 2250}).design["size_factor"] < 1


@pytest.mark.parametrize("method", ["point", "line"])
def test_kirschs_hole(tmp_path, method):
    radius, sector = 2.0, box("quad8", (40, 24), (2, math.pi / 2), "plane_stress", 1)
    r, angle = radius + sector.points[:, 0], sector.points[:, 1]
    share, cos, sin = (radius / r) ** 2, np.cos(2 * angle), np.sin(2 * angle)
    radial = (1 - share - (1 - 4 * share + 3 * share**2) * cos) / 2
    hoop = (1 + share + (1 + 3 * share**2) * cos) / 2
    shear = (1 + 2 * share - 3 * share**2) * sin / 2
    mean, half, stress = (radial + hoop) / 2, (radial - hoop) / 2, np.zeros((len(r), 6))
    stress[:, 0], stress[:, 1] = mean + half * cos - shear * sin, mean - half * cos + shear * sin
    stress[:, 3] = half * sin + shear * cos
    mesh = moved(sector, lambda x, y, z: (r * np.cos(angle), r * np.sin(angle), z))
    model = {"kind": "plane_stress", "thickness": 1, "not_surface": ["x=0", "y=0", "z=0"]}
    job = vtu_job(tmp_path, mesh, 50 * stress, model, criterion=None, strength=None)
    design = weaklink.run(job | {"material": IRON, "design": {"critical_distance_method": method}}).design

    length = design["critical_distance"]
    near, far = radius / (radius + length / 2), radius / (radius + 2 * length)
    at_point = 1 + near**2 / 2 + 1.5 * near**4
    on_line = 1 + radius * (2 - far - far**3) / (4 * length)
    assert design["critical_point"]["position"] == approx([radius, 0, 0])
    expected = at_point if method == "point" else on_line
    assert design["notch"]["support_factor"] == approx(3 / expected, rel=1e-3)


def test_the_thesis_advice(bar):
    def warnings(*material, **design):
        return " ".join(bar(*material, effective_area=10, **design).warnings)

    assert 'advises size_method = "defect_distribution" in' in warnings(STEEL)
    assert '"defect_distribution" with critical_distance_method = "point"' in warnings()
    assert "underrates" in warnings(size_method="defect_distribution")
    assert "Kauppila" not in warnings(size_method="defect_distribution", critical_distance_method="point")
    assert "both favour" in warnings(critical_distance_method="point")
    assert "singular" in warnings(STEEL, critical_distance_method="point")
    thin = bar(thickness=0.2, critical_distance_method="line")
    assert thin.design["notch"]["support_factor"] == 1
    assert "too thin" in " ".join(thin.warnings)


def test_refusals(bar):
    with pytest.raises(InputError, match="defect_median"):
        bar(STEEL | {"grade": None, "family": "qt_steel"}, **BY_DEFECTS)
    with pytest.raises(InputError, match="Remove one"):
        bar(**BY_DEFECTS, size_factor=1)
    with pytest.raises(InputError, match="from the surface"):
        bar(critical_distance_method="line", nucleation="internal")
