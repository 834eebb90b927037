"""Ansys element types: their node slots, their degenerate forms, and which of them can be assessed."""

from dataclasses import dataclass

from weaklink_core.mesh.mesh import Kind
from weaklink_core.mesh.shapes import SHAPES, Shape


@dataclass(frozen=True)
class Form:
    """A shape that an element takes when some pairs of its corner slots hold the same node."""

    shape: Shape
    slots: tuple[int, ...]
    """The slot of each node of the shape."""
    repeats: tuple[tuple[int, int], ...] = ()


def _full(name: str) -> Form:
    return Form(SHAPES[name], tuple(range(SHAPES[name].node_count)))


def _linear(forms: tuple[Form, ...]) -> tuple[Form, ...]:
    return tuple(
        Form(
            SHAPES[f"{f.shape.family.name}{f.shape.corner_count}"], f.slots[: f.shape.corner_count], f.repeats
        )
        for f in forms
    )


# The first form that fits is taken; the last fits all.
_APEX = ((4, 5), (4, 6), (4, 7))
_HEX20 = (
    Form(SHAPES["tet10"], (0, 1, 2, 4, 8, 9, 11, 16, 17, 18), ((2, 3), *_APEX)),
    Form(SHAPES["pyramid13"], (0, 1, 2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 19), _APEX),
    Form(SHAPES["wedge15"], (0, 1, 2, 4, 5, 6, 8, 9, 11, 12, 13, 15, 16, 17, 18), ((2, 3), (6, 7))),
    _full("hex20"),
)
_QUAD8 = (Form(SHAPES["tri6"], (0, 1, 2, 4, 5, 7), ((2, 3),)), _full("quad8"))
_HEX8, _QUAD4 = _linear(_HEX20), _linear(_QUAD8)
_TET10, _TET4, _TRI6 = (_full("tet10"),), (_full("tet4"),), (_full("tri6"),)

_FORMS = {
    number: forms
    for forms, numbers in (
        (_HEX8, (5, 45, 46, 64, 65, 185, 190, 215, 225)),
        (_HEX20, (95, 186, 191, 216, 226)),
        (_TET10, (92, 98, 187, 217, 227)),
        (_TET4, (285,)),
        (_QUAD4, (13, 25, 41, 42, 43, 63, 181, 182, 212, 222)),
        (_QUAD8, (82, 83, 91, 93, 99, 183, 213, 223, 281)),
        (_TRI6, (2,)),
    )
    for number in numbers
}
_PREFIXES = {
    "SOLID": (5, 45, 46, 64, 65, 70, 87, 90, 92, 95, 98, 185, 186, 187, 191, 225, 226, 227, 272, 273, 285),
    "PLANE": (2, 13, 25, 42, 55, 77, 82, 83, 182, 183, 222, 223),
    "SHELL": (41, 43, 61, 63, 91, 93, 99, 181, 208, 209, 281),
    "SOLSH": (190,),
    "CPT": (212, 213, 215, 216, 217),
    "BEAM": (3, 4, 44, 188, 189),
    "LINK": (1, 8, 10, 11, 180),
    "PIPE": (16, 288, 289),
    "ELBOW": (290,),
    "MASS": (21,),
    "COMBIN": (14, 37, 39, 40),
    "MATRIX": (27, 50),
    "SURF": (151, 152, 153, 154, 155, 156, 159),
    "TARGE": (169, 170),
    "CONTA": (171, 172, 173, 174, 175, 176, 177, 178),
    "PRETS": (179,),
    "MPC": (184,),
    "INTER": (192, 193, 194, 195, 202, 203, 204, 205),
    "MESH": (200,),
    "FOLLW": (201,),
    "FLUID": (29, 30, 220, 221),
    "REINF": (263, 264, 265),
}
_NAMES = {number: f"{prefix}{number}" for prefix, numbers in _PREFIXES.items() for number in numbers}
_PLANE_KINDS: dict[int, Kind] = {
    0: "plane_stress",
    1: "axisymmetric",
    2: "plane_strain",
    3: "plane_stress",
    5: "plane_strain",
}
_ASSESSED = (181, 182, 183, 185, 186, 187, 281, 285)


@dataclass(frozen=True)
class ElementType:
    """What an element's number and key options mean for us."""

    name: str
    forms: tuple[Form, ...] = ()
    """Empty for elements that stay out of the mesh."""
    kind: Kind | None = None
    refusal: str | None = None
    has_thickness: bool = False
    stress_rows: tuple[int, ...] = ()
    """The numbers of rows that a stress record may have."""

    @property
    def corner_slots(self) -> int:
        return self.forms[-1].shape.corner_count


def element_type(number: int, keyopts: list[int]) -> ElementType:
    keyopt = dict(enumerate(keyopts, 1))
    name = _NAMES.get(number, f"type {number}")
    if number not in _FORMS:
        return ElementType(name)
    forms = _FORMS[number]
    corners = forms[-1].shape.corner_count
    refusal = None if number in _ASSESSED else f"are {name}, whose stress weaklink does not read"
    if forms[-1].shape.dimension == 3:
        if number in (185, 186) and keyopt[3] == 1:
            refusal = f"are layered {name}"
        return ElementType(name, forms, "solid", refusal, stress_rows=(corners,))
    if name.startswith("SHELL"):
        if not refusal and keyopt[1] != 0:
            refusal = f"are {name} with KEYOPT(1) = {keyopt[1]}, which has no bending"
        return ElementType(name, forms, "shell", refusal, True, (corners * (3 if keyopt[8] == 2 else 2),))
    kind = _PLANE_KINDS.get(keyopt[3])
    if not refusal and kind is None:
        refusal = f"are {name} with KEYOPT(3) = {keyopt[3]}"
    if number == 183 and keyopt[1] == 1:
        return ElementType(name, (_QUAD8[0], *_TRI6), kind, refusal, keyopt[3] == 3, (3, 4))
    return ElementType(name, forms, kind, refusal, keyopt[3] == 3, (corners,))
