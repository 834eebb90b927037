"""What an Abaqus or CalculiX element type is, decided by its name alone."""

import re
from dataclasses import dataclass

from weaklink_core.mesh.mesh import Kind
from weaklink_core.mesh.shapes import SHAPES, Shape


@dataclass(frozen=True)
class ElementType:
    name: str
    node_count: int
    """Without a beam's orientation node."""
    shape: Shape | None
    """None for types that are left out of the mesh."""
    kind: Kind | None
    integration_points: int
    """In one layer, as Abaqus/Standard outputs them; 0 for types that are left out or refused."""
    refusal: str | None = None
    """As `Block.refusal`."""


# By node count: the shape, and its points under full and under reduced integration.
_SOLID = {
    4: ("tet4", 1, 1),
    5: ("pyramid5", 5, 5),
    6: ("wedge6", 2, 2),
    8: ("hex8", 8, 1),
    10: ("tet10", 4, 4),
    15: ("wedge15", 9, 9),
    20: ("hex20", 27, 8),
}
_FLAT = {3: ("tri3", 1, 1), 4: ("quad4", 4, 1), 6: ("tri6", 3, 3), 8: ("quad8", 9, 4), 9: ("quad9", 9, 4)}
_OWN_RULES = {"C3D8S": 27, "C3D8HS": 27, "C3D10HS": 11, "C3D10I": 11, "STRI3": 3}

# Reduced, incompatible or modified; then hybrid, and coupled to temperature, pore pressure or voltage.
_OPTIONS = "[RIM]?[HTPE]{0,3}"
# A pattern, whose group is the node count; the shapes; the kind; and what the type is, if it is refused.
_MESHED: tuple[tuple[str, dict[int, tuple[str, int, int]], Kind, str | None], ...] = (
    (rf"C3D(\d+)(?:{_OPTIONS}|H?S)", _SOLID, "solid", None),
    (rf"CPS([3468]){_OPTIONS}", _FLAT, "plane_stress", None),
    (rf"CPE([3468]){_OPTIONS}", _FLAT, "plane_strain", None),
    (rf"CAX([3468]){_OPTIONS}", _FLAT, "axisymmetric", None),
    (r"S([34689])(?:R5|RSW?|R?T?)", _FLAT, "shell", None),
    (r"STRI([36])5?", _FLAT, "shell", None),
    (rf"CPEG([3468]){_OPTIONS}", _FLAT, "plane_strain", "generalized plane strain elements"),
    (rf"CGAX([3468]){_OPTIONS}", _FLAT, "axisymmetric", "axisymmetric elements with twist"),
    (r"SC([68])RT?", _SOLID, "solid", "continuum shells"),
    (r"CSS(8)", _SOLID, "solid", "continuum solid shells"),
    (r"COH3D([68])T?", _SOLID, "solid", "cohesive elements"),
    (r"COH2D(4)T?", _FLAT, "plane_strain", "cohesive elements"),
    (r"COHAX(4)T?", _FLAT, "axisymmetric", "cohesive elements"),
    (r"EC3D(8)RT?", _SOLID, "solid", "Eulerian elements"),
    (r"DCC?3D(\d+)[RDE]?", _SOLID, "solid", "heat transfer elements"),
    (r"DCC?2D([3468])[DE]?", _FLAT, "plane_strain", "heat transfer elements"),
    (r"DCC?AX([3468])[DE]?", _FLAT, "axisymmetric", "heat transfer elements"),
    (r"DS([3468])", _FLAT, "shell", "heat transfer shells"),
)
# A pattern and the node count; None where the pattern's group is the count.
_LEFT_OUT = (
    (r"(?:B|PIPE)[23][13](?:R|H|OS|OSH)?|ELBOW31[BC]?|FRAME[23]D|SAX1|[MD]S?G?AX1|SFMG?AX1", 2),
    (r"(?:B|PIPE)[23]2(?:R|H|OS|OSH)?|ELBOW32|SAX2T?|[MD]S?G?AX2|SFMG?AX2|D", 3),
    (r"MASS|ROTARYI|HEATCAP|SPRING1|DASHPOT1|DCOUP[23]D|IT[ST][23]1", 1),
    (r"(?:SPRING|DASHPOT)[2A]|GAP(?:UNIT?|CYL|SPHER)|DGAP|JOINT(?:C|[23]D)|ITS(?:UNI|CYL)", 2),
    (r"(?:T[23]D|RB?[23]D|RAX|CONN[23]D|DCC?1D|(?:SF)?M3D|F[23]D|FAX)(\d)[HTERD]?", None),
    (
        r"(?:GK(?:[23]D|PS|PE|AX)|AC(?:[123]D|AX)|ASI(?:[23]D|AX)?|CIN(?:3D|PS|PE|AX))([1-9]\d?)[LMNR]{0,2}",
        None,
    ),
)


def element_type(name: str) -> ElementType | None:
    """The type of this name, in any letter case; None if it is unknown."""
    name = name.strip().upper()
    for pattern, shapes, kind, refused in _MESHED:
        if (match := re.fullmatch(pattern, name)) and int(match[1][:3]) in shapes:
            count = int(match[1])
            shape, full, reduced = shapes[count]
            if refused:
                return ElementType(name, count, SHAPES[shape], kind, 0, f"are {refused} ({name})")
            points = _OWN_RULES.get(name, reduced if name[match.end(1) :].startswith("R") else full)
            return ElementType(name, count, SHAPES[shape], kind, points)
    for pattern, nodes in _LEFT_OUT:
        if match := re.fullmatch(pattern, name):
            return ElementType(name, nodes or int(match[1]), None, None, 0)
    return None
