"""Dang Van's safety factors (Kauppila eq. 2.165 and 2.166)."""

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.criteria.dangvan import ball_centres, shear_about
from weaklink_core.design.usage import safety_factor
from weaklink_core.materials.zone import Component
from weaklink_core.tensors import hydrostatic


def dang_van_safety(component: Component, history: Floats) -> tuple[Floats, Floats]:
    """The radial and the vertical factor of each point, each at its own worst instant."""
    shear = shear_about(history, ball_centres(history))
    opening = component.dang_van.k * hydrostatic(history)
    limit = np.full(shear.shape, component.dang_van_limit)
    return safety_factor(limit, shear + opening).min(axis=1), safety_factor(limit - opening, shear).min(
        axis=1
    )
