"""The signed maximum principal stress along a history."""

import math

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.compiled import kernel
from weaklink_core.local.stress import superposed
from weaklink_core.tensors import TENSOR_WEIGHTS, frobenius, principal_stresses

TIE = 0.01
"""The sign is that of (s1 + s3) / 2 plus a tie-breaker of at most this share of the reference stress."""
# Within that limit it is this share of the stress along the reference: steep, so that noise cannot flip
# the sign of a stress much larger than itself, but too little to overrule a uniaxial stress.
_LEAN_SLOPE = 0.25

_RUN = 256
# Offsets of the rows of one flat array, so that the compiler sees that they do not overlap.
_MEAN, _XX, _YY, _XY, _YZ, _XZ, _LEAN, _OUT, _END = range(0, 9 * _RUN, _RUN)

# The greatest root of r^3 - 3 r = 2 - g is 2 - g * polynomial(g), to 1e-11 for g in [0, 2].
_GAPS = 1 + np.cos(np.pi * (np.arange(12) + 0.5) / 12)
_ROOT = tuple(np.polyfit(_GAPS, (2 * np.cos(np.arccos(1 - _GAPS / 2) / 3) + 1) ** -2, 11).tolist())


def linear_terms(parts: Floats, history: Floats) -> Floats:
    """(points, channels + 1, 8): for each of `parts` the mean, the deviator, the tie-breaker and its limit.

    The reference is the greatest stress at any channel's extreme, reversed if clearly compressive. The
    tie-breaker then agrees with the true sign along it, so that no proportional path can flip.
    """
    extremes = history[:, np.concatenate([history.argmax(axis=1), history.argmin(axis=1)])].T
    stress = superposed(extremes, parts)
    greatest = stress[np.arange(len(stress)), frobenius(stress).argmax(axis=1)]
    reference = greatest / np.maximum(frobenius(greatest), 1e-300)[:, None]
    principal = principal_stresses(reference)
    reference[principal[:, 0] + principal[:, 2] < -TIE] *= -1
    xx, yy, zz, xy, yz, xz = np.moveaxis(parts, -1, 0)
    limit = np.broadcast_to(TIE * frobenius(greatest)[:, None], xx.shape)
    lean = _LEAN_SLOPE * (parts * (reference * TENSOR_WEIGHTS)[:, None]).sum(axis=-1)
    deviator = ((xx - yy) + (xx - zz)) / 3, ((yy - xx) + (yy - zz)) / 3, xy, yz, xz
    return np.ascontiguousarray(np.stack([(xx + yy + zz) / 3, *deviator, lean, limit], axis=-1))


@kernel()
def signed_principal(terms: Floats, history: Floats, signal: Floats) -> None:
    """Fill in, for each sample, the principal stress of greatest magnitude at a point, with its sign."""
    samples, state = history.shape[1], np.empty(_END)
    for start in range(0, samples, _RUN):
        _fill_signed(terms, history, start, state, signal[start : min(start + _RUN, samples)])


@kernel(fastmath={"contract", "nnan", "nsz"})
def _fill_signed(terms: Floats, by_channel: Floats, start: int, state: Floats, signal: Floats) -> None:
    channels, length, limit = len(by_channel), len(signal), terms[0, 7]
    # Whole vectors only, so that equal samples take the same instructions and give equal values.
    padded = min(_RUN, (length + 31) // 32 * 32)
    for row in range(7):
        values, level = state[row * _RUN :], terms[channels, row]
        for i in range(padded):
            values[i] = level
    for c in range(channels):
        load, t = by_channel[c, start:], terms[c]
        mean, xx, yy, xy, yz, xz, lean = t[0], t[1], t[2], t[3], t[4], t[5], t[6]
        for i in range(length):
            factor = load[i]
            state[_MEAN + i] += mean * factor
            state[_XX + i] += xx * factor
            state[_YY + i] += yy * factor
            state[_XY + i] += xy * factor
            state[_YZ + i] += yz * factor
            state[_XZ + i] += xz * factor
            state[_LEAN + i] += lean * factor
    for i in range(padded):
        xx, yy, xy, yz, xz = state[_XX + i], state[_YY + i], state[_XY + i], state[_YZ + i], state[_XZ + i]
        zz = -xx - yy
        square = (xx * xx - yy * zz + xy * xy + yz * yz + xz * xz) * (1 / 3)
        size = math.sqrt(square)
        determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
        gap = max(0.0, 2 - abs(determinant) / (square * size + 1e-300))
        gap2, even, odd = gap * gap, _ROOT[1], _ROOT[0]
        for power in range(2, 12, 2):
            even, odd = even * gap2 + _ROOT[power + 1], odd * gap2 + _ROOT[power]
        shortfall = gap * (even + odd * gap)
        lone = 2 - shortfall
        opposite = lone / 2 + math.sqrt(0.75 * shortfall * (2 + lone))
        centre = state[_MEAN + i] + math.copysign(size, determinant) * (lone - opposite) / 2
        lean = min(max(state[_LEAN + i], -limit), limit)
        state[_OUT + i] = math.copysign(abs(centre) + size * (lone + opposite) / 2, centre + lean)
    for i in range(length):
        signal[i] = state[_OUT + i]
