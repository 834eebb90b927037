"""The order of six stress components, as a user spells it."""

import re

from weaklink_core.errors import InputError

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
_PREFIX = re.compile(r"(?:stress|sigma|sig|tau|s)_?")


def parse_component_order(given: object) -> tuple[str, ...]:
    """From a text or a list, such as "S11, S22, S33, S12, S13, S23", to some order of `COMPONENTS`."""
    text = " ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    words = re.findall(r"\w+", _PREFIX.sub("", text.casefold()))
    axes = str.maketrans("012" if "00" in words else "123", "xyz")
    # Ansys calls the normal stresses X, Y and Z. A lone digit could be a position instead.
    order = tuple("".join(sorted(w * 2 if w in ("x", "y", "z") else w.translate(axes))) for w in words)
    if sorted(order) != sorted(COMPONENTS):
        raise InputError(
            'should name each of the six components once, in the file\'s order, as in "xx yy zz xy xz yz" or '
            '"11 22 33 12 13 23"'
        )
    return order
