"""From an element's local axes to the global ones. Axes are three rows: each local direction, in global terms."""

from weaklink_launch import WeaklinkError

MYPY = False
if MYPY:
    from typing import Any, List, Sequence

    Axes = Sequence[Sequence[float]]


def to_global(stress, axes):
    # type: (Sequence[float], Axes) -> List[float]
    """Both tensors are in the order 11, 22, 33, 12, 23, 13."""
    s11, s22, s33, s12, s23, s13 = stress
    x, y, z = zip(*axes)
    on_x, on_y, on_z = [
        (s11 * a + s12 * b + s13 * c, s12 * a + s22 * b + s23 * c, s13 * a + s23 * b + s33 * c)
        for a, b, c in (x, y, z)
    ]
    pairs = ((x, on_x), (y, on_y), (z, on_z), (x, on_y), (y, on_z), (x, on_z))
    return [u[0] * v[0] + u[1] * v[1] + u[2] * v[2] for u, v in pairs]


def axes_of_block(block, field):
    # type: (Any, Any) -> List[Axes]
    """The axes of each row of a bulk data block.

    Its quaternions could be read as a turn or as its reverse. The direction cosines of a single value cannot,
    so the row in which the two readings differ most decides.
    """
    quaternions = [[0.0, 0.0] + row if len(row) == 2 else row for row in block.localCoordSystem.tolist()]
    row = max(range(len(quaternions)), key=lambda at: abs(quaternions[at][3]) * (1 - quaternions[at][3] ** 2))
    element = block.instance.getElementFromLabel(int(block.elementLabels[row]))
    for value in field.getSubset(region=element).values:
        if _is_at(value, block, row) and value.localCoordSystem is not None:
            for sense in (1, -1):
                if _agree(_turn(quaternions[row], sense), padded(value.localCoordSystem)):
                    return [_turn(each, sense) for each in quaternions]
    raise WeaklinkError(
        "The local axes of element %d in %s cannot be confirmed. Export the stress with Report > Field Output."
        % (element.label, block.instance.name)
    )


def padded(cosines):
    # type: (Any) -> Axes
    rows = [[float(each) for each in row] for row in cosines]
    return rows if len(rows) == 3 else [(row + [0.0])[:3] for row in rows] + [[0.0, 0.0, 1.0]]


def _is_at(value, block, row):
    # type: (Any, Any, int) -> bool
    if getattr(value.sectionPoint, "number", None) != getattr(block.sectionPoint, "number", None):
        return False
    if str(block.position) == "INTEGRATION_POINT":
        return bool(value.integrationPoint == block.integrationPoints[row])
    return bool(value.nodeLabel == block.nodeLabels[row])


def _turn(quaternion, sense):
    # type: (Sequence[float], int) -> Axes
    x, y, z, w = quaternion
    w *= sense
    k = 2 / (x * x + y * y + z * z + w * w)
    return (
        (1 - k * (y * y + z * z), k * (x * y - z * w), k * (x * z + y * w)),
        (k * (x * y + z * w), 1 - k * (x * x + z * z), k * (y * z - x * w)),
        (k * (x * z - y * w), k * (y * z + x * w), 1 - k * (x * x + y * y)),
    )


def _agree(first, second):
    # type: (Axes, Axes) -> bool
    return all(abs(a - b) < 1e-5 for rows in zip(first, second) for a, b in zip(*rows))
