"""Warnings about stress that does not fit the free surface as it was read."""

from collections.abc import Iterator

from weaklink_core.accuracy.frames import misfit
from weaklink_core.accuracy.signs import Signs
from weaklink_core.notices import Notice

_INSIDE = ("xx", "yy", "zz", "xy", "yz", "xz")


def component_warnings(signs: Signs, order: tuple[str, ...] | None) -> Iterator[Notice]:
    """`order` is that in which the file's components were taken, if a job may change it."""
    found = misfit(signs)
    if found is None:
        return
    seen = f"The free faces carry shear of {found.traction:.0%} of their stress"
    if found.order is None:
        yield Notice(
            "local-axes",
            f"{seen}, which they would not in other axes. The stress seems to be in local axes, such as a cylindrical "
            "system: export it in global axes.",
        )
        return
    renamed = {_INSIDE[taken]: true for true, taken in zip(_INSIDE, found.order, strict=True)}
    changes = ", ".join(f"{taken} as {true}" for taken, true in renamed.items() if taken != true)
    remedy = (
        f'Set component_order = "{" ".join(renamed[each] for each in order)}" in [model].'
        if order
        else "Check the names of the components and the axes of the export."
    )
    yield Notice(
        "component-order",
        f"{seen}, and only {found.least_traction:.0%} with {changes}. "
        f"The shear components seem to be exchanged. {remedy}",
    )
