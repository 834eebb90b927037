"""Keywords that make or place nodes."""

from typing import NamedTuple

import numpy as np

from weaklink_adapters.abaqus.deck.card import Card
from weaklink_adapters.abaqus.deck.numbers import LARGEST_LABEL, labels, number, short_rows, table
from weaklink_adapters.abaqus.deck.scope import Scope, counting, distinct
from weaklink_core.arrays import Floats, Ints

_WRITE_OUT = "Import the deck into a pre-processor and write it again, which lists every node."


class System(NamedTuple):
    """A local system, and the scope that defined it."""

    scope: Scope
    origin: Floats
    axes: Floats
    """One in each row."""


def read_system(card: Card, scope: Scope) -> System | None:
    card.allow()
    rows = short_rows(card, 6, 3)
    if not rows:
        return None
    origin, axes = rows[0][:3], np.eye(3)
    if any(card.rows()[0][3:]):
        along = rows[0][3:] - origin
        if len(rows) == 2:
            z = _unit(card, np.cross(along, rows[1] - origin))
        else:
            along, z = along * [1, 1, 0], axes[2]
        x = _unit(card, along)
        axes = np.array([x, np.cross(z, x), z])
    elif len(rows) == 2:
        raise card.error("has a third point but no second. Add it.")
    return System(scope, origin, axes)


def place_instance(card: Card, instance: Scope) -> None:
    """Translate first, then turn about the axis from a to b."""
    rows = short_rows(card, 3, 7)
    instance.shift = rows[0] if rows else np.zeros(3)
    if len(rows) == 2 and not any(card.rows()[1][6:]):
        raise card.error("has a rotation without an angle. Give two points of the axis, then the angle.")
    if len(rows) == 2 and rows[1][6]:
        start, angle = rows[1][:3], np.radians(rows[1][6])
        cross = np.cross(np.eye(3), _unit(card, rows[1][3:6] - start))
        instance.rotation = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
        instance.shift = instance.rotation @ (instance.shift - start) + start


def _unit(card: Card, vector: Floats) -> Floats:
    if not 0 < (length := np.linalg.norm(vector)) < np.inf:
        raise card.error("has points that give no direction. Correct them.")
    return np.asarray(vector / length)


def read_nodes(card: Card, scope: Scope, system: System | None) -> None:
    card.allow("NSET", "SYSTEM", "INPUT")
    found = table(card)
    # A normal may follow the coordinates.
    found.refuse(found.counts > 7, "takes a label, three coordinates and a normal, and this line has more.")
    rows = found.padded(4)
    points = rows[:, 1:].astype(float)
    if card.name("SYSTEM") == "C":
        radius, angle, height = points.T
        points = np.column_stack(
            [radius * np.cos(np.radians(angle)), radius * np.sin(np.radians(angle)), height]
        )
    elif card.name("SYSTEM") not in ("", "R"):
        raise card.error(f"has SYSTEM={card.name('SYSTEM')}, and weaklink follows only R and C. {_WRITE_OUT}")
    if system is not None:
        if system.scope is not scope:
            raise card.error(
                "follows a *System of another part or level, which may or may not hold here. Repeat that "
                "*System before it, or put an empty one there."
            )
        points = system.origin + points @ system.axes
    _add(card, scope, labels(card, rows[:, 0]), points)


def generate_lines(card: Card, scope: Scope) -> None:
    card.allow("NSET", "LINE", "SYSTEM")
    if card.name("LINE") not in ("", "L"):
        raise card.error(
            f"has LINE={card.name('LINE')}, and weaklink follows only straight lines. {_WRITE_OUT}"
        )
    found = table(card)
    rows = labels(card, found.padded(3), -LARGEST_LABEL)
    first, last, step = rows[:, 0], rows[:, 1], np.where(rows[:, 2] == 0, 1, rows[:, 2])
    intervals, rest = np.divmod(last - first, step)
    found.refuse((intervals < 1) | (rest != 0), "does not reach its last node in whole steps. Correct it.")
    scope.budget.spend(card, intervals.sum())
    line, place = counting(intervals - 1)
    # A line may end at a node that an earlier one makes, and then they must go in turn.
    in_turn = np.isin([first, last], first[line] + (place + 1) * step[line]).any()
    for chosen in np.arange(len(rows)).reshape((-1, 1) if in_turn else (1, -1)):
        _fill(card, scope, first[chosen], last[chosen], intervals[chosen], step[chosen])


def fill_between(card: Card, scope: Scope) -> None:
    card.allow("NSET")
    for row in card.rows():
        *names, count, increment = [*row, "", "", ""][:4]
        bounds = [scope.members(card, "node", name) for name in names]
        if any(n in scope.unsorted and (np.diff(b) < 0).any() for n, b in zip(names, bounds, strict=True)):
            raise card.error(f"fills from an UNSORTED set, which weaklink does not follow. {_WRITE_OUT}")
        first, last = map(distinct, bounds)
        given = np.array([number(card, count), number(card, increment, 1)])
        intervals, step = labels(card, given, -LARGEST_LABEL).tolist()
        if len(first) != len(last) or intervals < 1 or step == 0 or (first + intervals * step != last).any():
            raise card.error(f"does not reach the nodes of {names[1]} from those of {names[0]}. {_WRITE_OUT}")
        scope.budget.spend(card, len(first) * intervals)
        _fill(card, scope, first, last, np.full(len(first), intervals), np.full(len(first), step))


def _fill(card: Card, scope: Scope, first: Ints, last: Ints, intervals: Ints, step: Ints) -> None:
    start, end = scope.points_of(card, np.stack([first, last]))
    line, place = counting(intervals + 1)
    share = (place / intervals[line])[:, None]
    _add(card, scope, first[line] + place * step[line], (1 - share) * start[line] + share * end[line])


def _add(card: Card, scope: Scope, numbers: Ints, points: Floats) -> None:
    scope.node_batches.append((numbers, points))
    scope.add_to_set("node", card.name("NSET"), numbers)
