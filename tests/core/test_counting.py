from itertools import pairwise

import numba
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from weaklink import InputError, findley, rainflow
from weaklink_core.counting import loops
from weaklink_core.counting.planes import PlaneSearch, _grid, _improve
from weaklink_core.counting.points import SeriesBounds, extreme_instants, plane_cycles, principal_cycles
from weaklink_core.tensors import rotate, to_matrix

TENSION, TORSION = np.eye(6)[[0, 3]]
both_residues = pytest.mark.parametrize("closed", [False, True])


def norms(cycles, points, exponent, k=0.0):
    x = np.maximum(cycles.amplitudes + k * cycles.peaks, 0)
    return np.bincount(cycles.owners, cycles.counts * x**exponent, points) ** (1 / exponent)


def random_case(seed, points, channels, samples):
    rng = np.random.default_rng(seed)
    static = rng.normal(size=(points, 6)) * rng.choice([0, 1, 10], (points, 1))
    return rng.normal(size=(points, channels, 6)), rng.normal(size=(samples, channels)), static


def turned(stress, points):
    return np.array([rotate(stress, axes) for axes in Rotation.random(points, 1).as_matrix()])


@both_residues
@pytest.mark.parametrize("channels", [1, 3])
def test_principal_cycles_are_those_of_the_eigenvalues(closed, channels):
    tensors, series, static = random_case(0, 60, channels, 270)
    values = np.linalg.eigvalsh(to_matrix(series @ tensors + static[:, None]))
    lean = (values[..., 0] + values[..., 2]) / 2
    signed = np.where(lean > 0, values[..., 2], values[..., 0])
    compared = 0
    for point in range(60):
        clear = np.abs(lean[point]) > 0.0101 * np.linalg.norm(values[point], axis=1).max()
        if clear.any():
            got = principal_cycles(tensors[[point]], series[clear], static[[point]], closed)
            expected = rainflow(signed[point, clear], "closed" if closed else "half")
            assert got.amplitudes == approx(expected.ranges / 2, abs=1e-8)
            assert got.peaks == approx(expected.means + expected.ranges / 2, abs=1e-8)
            assert np.array_equal(got.counts, expected.counts)
            compared += 1
    assert compared > 50


@pytest.mark.parametrize("noise", [0, 1e-7, 1e-3])
@pytest.mark.parametrize(("channels", "mean"), [(1, 0), (1, 0.5), (2, 0), (2, 3)])
def test_torsion_is_one_cycle_whatever_the_noise(noise, channels, mean):
    rng = np.random.default_rng(2)
    phase = np.arange(400) * np.pi / 200
    series = np.column_stack([np.sin(phase), np.cos(7 * phase)])[:, :channels]
    shear = turned(TORSION, 50)
    tensors = np.stack([shear, 0 * shear], axis=1)[:, :channels] + noise * rng.normal(size=(50, channels, 6))
    cycles = principal_cycles(tensors, series, mean * (shear + noise * rng.normal(size=(50, 6))), True)
    real = cycles.amplitudes > 20 * noise + 1e-12
    assert cycles.owners[real].tolist() == list(range(50))
    assert cycles.amplitudes[real] == approx(1, abs=8 * noise + 1e-9)
    assert cycles.peaks[real] == approx(1 + mean, abs=30 * noise + 1e-9)


def loops_by_definition(shear, normal):
    """Four-point counting on indices, then a walk round each loop."""
    turns = [0, *(np.flatnonzero(np.diff(np.sign(np.diff(shear)))) + 1), len(shear) - 1]
    stack, found = [], []
    for turn in turns:
        stack.append(turn)
        while len(stack) > 3 and np.argmin(np.abs(np.diff(shear[stack[-4:]]))) == 1:
            b, c = stack[-3:-1]
            end = next(i for i in range(c, turn + 1) if (shear[i] - shear[b]) * (shear[b] - shear[c]) >= 0)
            share = (shear[b] - shear[end - 1]) / (shear[end] - shear[end - 1])
            closing = normal[end - 1] + share * (normal[end] - normal[end - 1])
            found.append((abs(shear[b] - shear[c]) / 2, max(*normal[b:end], closing), 1))
            del stack[-3:-1]
    return found + [(abs(shear[a] - shear[b]) / 2, normal[a : b + 1].max(), 0.5) for a, b in pairwise(stack)]


def loops_of(history, kind):
    room = 2 * history.shape[1] + 2
    work, frame = np.empty((loops.WORK_ROWS, room)), np.array([1.0, 0, 0, 0, 1, 0])
    parts = np.array([TORSION, TENSION, np.zeros(6)])
    found = loops.cycles_on_plane(
        parts, history.copy(), kind, frame, np.array([1e-300, 1]), work, np.empty(room, dtype=np.int64)
    )
    return np.array(sorted(work[:3, :found].T.tolist()))


def test_peaks_are_taken_over_each_loop():
    rng = np.random.default_rng(3)
    for _ in range(50):
        history = rng.normal(size=(2, 80)).cumsum(axis=1)
        assert loops_of(history, loops.OPEN) == approx(np.array(sorted(loops_by_definition(*history))))


def test_loops_do_not_depend_on_the_start_even_with_ties():
    rng = np.random.default_rng(4)
    for _ in range(30):
        history = rng.integers(-2, 3, (2, 25)).astype(float)
        expected = loops_of(history, loops.CLOSED)
        assert expected[:, 0].tolist() == sorted(rainflow(history[0], "closed").ranges / 2)
        for shift in range(25):
            assert np.array_equal(loops_of(np.roll(history, shift, axis=1), loops.CLOSED), expected)


@pytest.mark.parametrize("k", [0, 0.3, 1])
@pytest.mark.parametrize("ratio", [-3, -1, 0, 0.75])
@pytest.mark.parametrize("channels", [1, 2])
def test_constant_amplitude_is_plain_findley(k, ratio, channels):
    tensors, _, static = random_case(5, 24, channels, 1)
    tensors[:8], static = turned(TENSION, 8)[:, None], np.clip(static, -2, 2)
    series = np.tile([1, (1 + ratio) / 2, ratio, ratio], 3)[:, None] * [1, 0.5][:channels]
    expected = findley(series @ tensors + static[:, None], k).damage
    cycles = plane_cycles(tensors, series, static, True, k, 6)
    assert norms(cycles, 24, 6, k) / 3 ** (1 / 6) == approx(np.maximum(expected, 0), rel=1e-4)


def test_a_preloaded_bolt_is_plain_findley():
    tensors, series = turned([TENSION], 5), np.array([[980.0], [1000.0]])
    cycles = plane_cycles(tensors, series, np.zeros((5, 6)), True, 0.3, 5)
    assert norms(cycles, 5, 5, 0.3) == approx((300 + np.hypot(10, 300)) / 2, rel=1e-4)


def test_out_of_phase_tension_and_torsion_is_plain_findley():
    phase = np.arange(72) * np.pi / 36
    series, tensors = np.column_stack([np.sin(phase), 0.5 * np.cos(phase)]), turned([TENSION, TORSION], 5)
    cycles = plane_cycles(tensors, series, np.zeros((5, 6)), True, 0.3, 8)
    assert norms(cycles, 5, 8, 0.3) == approx(findley(series @ tensors, 0.3).damage, rel=1e-3)


def test_ripples_under_static_tension_do_no_harm():
    rng = np.random.default_rng(6)
    tensors, static = np.array([[TENSION, TORSION]]), 500 * TENSION[None]
    series = np.column_stack([np.repeat([100, -100], 2000), rng.normal(size=4000)])
    each = [
        norms(plane_cycles(tensors, series * scale, static, True, 0.3, 5), 1, 5, 0.3)[0]
        for scale in ([1, 0], [1, 0.1], 1e-6)
    ]
    assert each[1] == approx(each[0], rel=5e-3)
    assert each[2] < 1e-3 * each[0]


def scanned(tensors, series, static, closed, k, exponent, divisions):
    search, parts = (
        PlaneSearch(series, closed, k, exponent),
        np.concatenate([tensors, static[:, None]], axis=1),
    )
    candidates = np.tile(_grid(divisions), (len(parts), 1, 1))
    _improve(parts, search.fades(parts), search.histories[-1], search.kind, k, exponent, candidates, 0.0, 1.0)
    return candidates[..., 6].max(axis=1)


@pytest.mark.parametrize(
    ("channels", "samples", "closed"), [(1, 400, True), (2, 12, True), (3, 40, False), (3, 300, True)]
)
def test_no_scanned_plane_is_worse(channels, samples, closed):
    case = random_case(7, 6, channels, samples)
    found = norms(plane_cycles(*case, closed, 0.3, 5.5), 6, 5.5, 0.3)
    scan = scanned(*case, closed, 0.3, 5.5, 50)
    assert (found > scan * (1 - 1e-3)).all()
    assert found == approx(scan, rel=0.03)


def test_one_channel_counted_once_equals_counting_on_every_plane():
    tensors, series, static = random_case(8, 8, 1, 5000)
    once = plane_cycles(tensors, series, static, False, 0.3, 5)
    split = plane_cycles(tensors.repeat(2, axis=1), series * [0.5, 0.5], static, False, 0.3, 5)
    assert norms(once, 8, 5, 0.3) == approx(norms(split, 8, 5, 0.3), rel=1e-3)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(
    ("count", "more", "samples"), [(principal_cycles, (), 20_000), (plane_cycles, (0.3, 5), 250)]
)
def test_points_are_independent_of_neighbours_and_threads(count, more, samples, channels):
    tensors, series, static = random_case(9, 40, channels, samples)
    tensors[3] = 0
    together = count(tensors, series, static, True, *more)
    assert 3 not in together.owners
    assert (np.diff(together.owners) >= 0).all()
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        for point in range(0, 40, 3):
            alone = count(tensors[[point]], series, static[[point]], True, *more)
            assert np.array_equal(alone.peaks, together.peaks[together.owners == point])
    finally:
        numba.set_num_threads(threads)
    assert len(count(tensors[:0], series, static[:0], True, *more).owners) == 0
    assert len(count(tensors, series[:1], static, True, *more).owners) == 0
    with pytest.raises(InputError, match="load history"):
        count(tensors, series * np.nan, static, True, *more)


@both_residues
@pytest.mark.parametrize("exponent", [0.7, 3, 12])
@pytest.mark.parametrize(("channels", "samples"), [(1, 2), (1, 60), (2, 3), (3, 100)])
def test_bounds_hold(closed, exponent, channels, samples):
    tensors, series, static = random_case(10, 20, channels, samples)
    series = series.cumsum(axis=0) / 3 + 1
    tensors[:4], static[:4] = 0.05 * tensors[:4] * [1, 1, 1, 0, 0, 0], 5 * TORSION
    bounds = SeriesBounds(series, closed)
    greatest = np.abs(np.linalg.eigvalsh(to_matrix(series @ tensors + static[:, None]))).max(axis=(1, 2))
    for cycles, k, (bound, stress) in [
        (principal_cycles(tensors, series, static, closed), 0, bounds.principal(tensors, static, exponent)),
        (
            plane_cycles(tensors, series, static, closed, 0.3, exponent),
            0.3,
            bounds.planes(tensors, static, 0.3, exponent),
        ),
    ]:
        assert (norms(cycles, 20, exponent, k) <= bound).all()
        assert (greatest <= stress).all()
        assert np.bincount(cycles.owners, cycles.counts).max() <= bounds.most_cycles


def test_bound_is_exact_for_one_channel():
    tensors, series, static = random_case(11, 5, 1, 200)
    bounds = SeriesBounds(series, False)
    counted = norms(principal_cycles(tensors, series, 0 * static, False), 5, 4)
    assert bounds.principal(tensors, 0 * static, 4)[0] == approx(counted, rel=1e-5)
    assert bounds.typical_cycles == rainflow(series[:, 0]).counts.sum()


@pytest.mark.parametrize(
    ("rank", "channels", "most"), [(0, 2, 1), (1, 3, 2), (2, 4, 30), (3, 3, 90), (9, 9, 500)]
)
def test_extreme_instants_reach_as_far_in_every_direction(rank, channels, most):
    rng = np.random.default_rng(12)
    units = 10.0 ** rng.integers(-6, 7, channels)
    series = np.tile(rng.normal(size=(500, rank)) @ rng.normal(size=(rank, channels)) + 2, (2, 1))
    kept, directions = extreme_instants(series * units), rng.normal(size=(channels, 300))
    assert len(kept) <= most
    assert (series[kept] @ directions).max(axis=0) == approx((series @ directions).max(axis=0), rel=1e-10)
