"""What each reader tells of the non-linearity of its result sets."""

import numpy as np
import pytest

import needs
from abaqus_reports import COMPONENTS, write_table
from adapters.test_abaqus_fil import fil, increment
from weaklink_adapters.ansys.nonlinearity import of_model
from weaklink_adapters.formats import read_model
from weaklink_adapters.options import ReadOptions
from weaklink_core.nonlinearity import Nonlinearity

NONE, YIELDING, MAY_YIELD = Nonlinearity.NONE, Nonlinearity.YIELDING, Nonlinearity.MAY_YIELD
CONTACT, LARGE = Nonlinearity.CONTACT, Nonlinearity.LARGE_DEFLECTION
MESH = """*Node
1, 0, 0, 0
2, 1, 0, 0
3, 0, 1, 0
4, 0, 0, 1
*Element, type=C3D4, elset=ALL
1, 1, 2, 3, 4
*Solid Section, elset=ALL, material=Steel
*Material, name=Steel
"""
PLASTIC = "*Plastic\n300, 0\n400, 0.1\n"
PAIR = "*Contact Pair, interaction=I{}\nA, B\n*Surface Interaction, name=I\n"
RPT = """Field Output Report, written today
   ODB: job.odb
   Step: {}
   Frame: Increment      1: Step Time =    1.000
Loc 1 : Integration point values from source 1
Field Output reported at integration points for part: PART-1-1
   Element Label  Int  PEEQ  S.S11  S.S22  S.S33  S.S12  S.S13  S.S23
                   Pt  @Loc 1  @Loc 1  @Loc 1  @Loc 1  @Loc 1  @Loc 1  @Loc 1
-----------------------------------------------------------------------------
   1  1  {}  300.  0.  0.  0.  0.  0.

"""


def step(parameters="", procedure="*Static"):
    return f"*Step{parameters}\n{procedure}\n*End Step\n"


def causes(model):
    return [each.nonlinearity for each in model.read_stress(range(len(model.cases)))]


def with_deck(folder, text, stress):
    (folder / "job.inp").write_text(MESH + text)
    return causes(read_model(folder / "job.inp", ReadOptions(stress=(stress,))))


def table(folder, *rows):
    """Each row is a step's S11 and PEEQ."""
    rows = [[number, 1, 1, stress, 0, 0, 0, 0, 0, peeq] for number, (stress, peeq) in enumerate(rows, 1)]
    return write_table(folder / "stress.csv", f"step,element,point,{','.join(COMPONENTS)},PEEQ", rows)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (step(", nlgeom=NO"), [NONE]),
        (step() + step(", NLGEOM") + step() + step(", perturbation"), [NONE, LARGE, LARGE, NONE]),
        (step(procedure="*Dynamic, Explicit") + step(procedure="*Frequency"), [LARGE, NONE]),
        (PLASTIC + step(), [MAY_YIELD]),
        ("*Material, name=Spare\n" + PLASTIC + step(), [NONE]),
        ("*Hyperelastic, neo hooke\n1, 0\n" + step(), [Nonlinearity.MATERIAL]),
        (PAIR.format("") + step(), [CONTACT]),
        (PAIR.format(", tied") + step(), [NONE]),
        (PAIR.format("") + "*Surface Behavior, pressure-overclosure=tied\n" + step(), [NONE]),
        (PAIR.format("") + "*Friction, rough\n*Surface Behavior, no separation\n" + step(), [NONE]),
        ("*Tie, name=T\nA, B\n" + step(), [NONE]),
        ("*Contact\n" + step(), [CONTACT]),
    ],
)
def test_a_deck_tells_each_step(tmp_path, text, expected):
    assert with_deck(tmp_path, text, table(tmp_path, *[(300, "")] * len(expected))) == expected


def test_low_stress_proves_only_the_first_ramp_elastic(tmp_path):
    low = table(tmp_path, (200, ""), (200, ""))
    assert with_deck(tmp_path, PLASTIC + 2 * step(), low) == [NONE, MAY_YIELD]
    for more in ("*Amplitude, name=A\n", "*Creep\n"):
        assert with_deck(tmp_path, PLASTIC + more + 2 * step(), low) == [MAY_YIELD, MAY_YIELD]


def test_plastic_strain_beside_the_stress_decides(tmp_path):
    deck = PLASTIC + step(", name=Pull") + step(", name=More, nlgeom=YES")
    assert with_deck(tmp_path, deck, table(tmp_path, (300, 0), (300, 0.01))) == [NONE, YIELDING | LARGE]
    (tmp_path / "a.rpt").write_text(RPT.format("Pull", "0.") + RPT.format("More", "10.E-03"))
    assert with_deck(tmp_path, deck, tmp_path / "a.rpt") == [NONE, YIELDING | LARGE]


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ([73, 0.0], [NONE, NONE]),
        ([73, 0.01], [NONE, YIELDING]),
        ([22, 0.0, 0.0, 0.01, 0.01, "yes", 0.01], [NONE, YIELDING]),
        ([22, 0.0, 0.0, "no", 0.0], [NONE, NONE]),
        ([1511, 1.0, 0.0], [CONTACT, CONTACT]),
    ],
)
def test_fil_records(tmp_path, record, expected):
    nodes = (
        [1901, n, 0.0, y, z] for n, (y, z) in enumerate([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)], 1)
    )
    mesh = [[1900, 7, "S4R", 1, 2, 3, 4], [1900, 8, "T3D2", 1, 2], *nodes]
    (tmp_path / "a.fil").write_bytes(fil(*mesh, *increment(1), *increment(2, record)))
    assert causes(read_model(tmp_path / "a.fil")) == expected


@pytest.mark.parametrize(
    ("name", "expected"), [("hex186_two_materials_v251", YIELDING | LARGE), ("two_cubes_contact", NONE)]
)
def test_ansys_samples(name, expected):
    assert causes(read_model(needs.shared(f"data/ansys/{name}.rst")))[-1] == expected


@pytest.mark.parametrize(
    ("analysis", "behaviour", "used", "expected"),
    [(0, 0, 2, CONTACT), (0, 5, 2, NONE), (2, 0, 2, NONE), (0, 0, 1, NONE)],
)
def test_ansys_contact_that_can_open(analysis, behaviour, used, expected):
    types = np.array([[1, 186, *[0] * 12], [2, 174, *[0] * 11, behaviour]])
    arrays = {"elements": np.array([1, used]), "element_starts": np.array([0, 2]), "type_records": types}
    assert of_model(arrays | {"kan": analysis, "nlgeom": 0}) == expected
