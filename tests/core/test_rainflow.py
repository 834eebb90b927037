import doctest
from importlib import import_module

import numpy as np
import pytest

import needs
import weaklink
from weaklink import InputError, rainflow


def signals(count):
    rng = np.random.default_rng(1)
    for i in range(count):
        size = rng.integers(2, 300)
        values = [rng.integers(-3, 4, size), rng.normal(size=size).round(1), rng.normal(size=size).cumsum()][
            i % 3
        ]
        signal = np.repeat(values, rng.integers(1, 4, size)).astype(float)
        yield signal, np.split(signal, np.sort(rng.integers(0, len(signal), rng.integers(1, 30))))


def table(cycles):
    return np.column_stack([cycles.starts, cycles.ends, cycles.counts]).tolist()


def test_the_example_of_astm_e1049():
    cycles = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert {r: cycles.counts[cycles.ranges == r].sum() for r in cycles.ranges} == {
        3: 0.5,
        4: 1.5,
        6: 0.5,
        8: 1,
        9: 0.5,
    }
    assert cycles.means[0] == 1
    assert cycles.residue.tolist() == [-2, 1, -3, 5, -4, 4, -2]


def test_same_cycles_as_pylife_whole_or_in_chunks():
    peer = needs.module("pylife.stress.rainflow")
    long = np.random.default_rng(0).integers(-9, 9, 200_000).astype(float)
    for signal, chunks in [*signals(300), (long, np.array_split(long, 3))]:
        detector = peer.FourPointDetector(recorder=peer.LoopValueRecorder()).process(signal)
        for cycles in rainflow(signal, "none"), rainflow(iter(chunks), "none"):
            assert np.array_equal(cycles.starts, detector.recorder.values_from)
            assert np.array_equal(cycles.ends, detector.recorder.values_to)
            assert np.array_equal(cycles.residue, detector.residuals) or np.ptp(signal) == 0


@pytest.mark.parametrize("residue", ["half", "closed", "none"])
def test_any_chunking_gives_the_same(residue):
    for signal, chunks in signals(40):
        whole = table(rainflow(signal, residue))
        for other in chunks, iter(signal), iter(signal[:, None]), signal.tolist():
            assert table(rainflow(other, residue)) == whole


def test_closed_is_what_one_more_repeat_adds():
    for signal, _ in signals(100):
        twice, thrice = (rainflow(np.tile(signal, n), "none").ranges for n in (2, 3))
        closed = rainflow(np.roll(signal, 7), "closed")
        assert sorted([*twice, *closed.ranges]) == sorted(thrice)
        assert (closed.counts == 1).all()


def test_a_residue_as_long_as_the_signal():
    signal = np.arange(70_000.0)[::-1] * (-1) ** np.arange(70_000)
    assert rainflow(signal).counts.tolist() == [0.5] * 69_999
    assert len(rainflow([signal, [1e6, -1e6]], "none").counts) == 34_999


@pytest.mark.parametrize("signal", [[], [3], [3, 3, 3], [[], []]])
@pytest.mark.parametrize("residue", ["half", "closed"])
def test_no_movement_no_cycles(signal, residue):
    assert rainflow(signal, residue).ranges.shape == (0,)


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ([[0, 1], [2, np.nan]], "nan at index 3"),
        ([0, np.inf], "inf at index 1"),
        (np.zeros((4, 2)), r"shape \(4, 2\)"),
        (np.array(1.0), r"shape \(\)"),
        (3.0, "type float"),
        ("loads.csv", "type str"),
        ([1, None], "type object"),
        ([1j, 2], "complex"),
        ([1, [2, 3]], "regular"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
    ],
)
def test_bad_signals_are_refused(signal, message):
    with pytest.raises(InputError, match=message):
        rainflow(signal)


def test_unknown_residue_is_refused():
    with pytest.raises(InputError, match="'full'"):
        rainflow([0, 1], "full")


def test_the_docstring_example():
    outcome = doctest.testmod(import_module(weaklink.rainflow.__module__))
    assert outcome.attempted
    assert not outcome.failed
