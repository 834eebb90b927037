"""The compiled kernels beside their peers."""

import numpy as np

import plane_scan
import weaklink
from measuring import Row, best_times
from weaklink_core.tensors import principal_stresses
from weaklink_core.work import using_threads

K = 0.3


def histories(count, instants):
    """Noise, out-of-phase waves, the same in plane stress, a line about a mean, and a ripple on a high mean.

    The instants are shuffled, which is the scan's best case.
    """
    random = np.random.default_rng(instants)
    phase = np.linspace(0, 2 * np.pi, instants, endpoint=False)[:, None] + 0.3
    first, second, mean = random.normal(0, 100, (3, count // 5, 1, 6))
    waves = first * np.cos(phase) + second * np.sin(random.integers(1, 4, (count // 5, 1, 1)) * phase)
    families = [random.normal(0, 100, waves.shape), waves + mean, (waves + mean) * [1, 1, 0, 1, 0, 0]]
    families += [first * np.cos(phase) + mean, waves / 10 + 3 * np.abs(mean)]
    return np.ascontiguousarray(random.permutation(np.concatenate(families))[:, random.permutation(instants)])


def findley():
    for instants, count, target in ((2, 200_000, 25), (32, 10_000, 10)):
        sample = histories(count, instants)
        few = sample[: count // 40]
        with using_threads(1):
            ours, scan = best_times(
                lambda h=sample: weaklink.findley(h, K), lambda h=few: plane_scan.scan(h, K)
            )
        exact = np.array([plane_scan.reference(history, K) for history in sample[:200]])
        errors = [
            (1 - each / exact).max()
            for each in (weaklink.findley(sample[:200], K).damage, plane_scan.scan(sample[:200], K))
        ]
        yield Row(
            f"Findley, {instants} instants, one core",
            "a compiled 5° scan",
            f"{target} times faster",
            f"{40 * scan / ours:.0f} times ({1e6 * ours / count:.2g} µs a point)",
            f"at most {max(errors[0], 0):.0e} low; the scan {errors[1]:.0e}",
        )


def threads():
    for instants, count in ((2, 1_000_000), (32, 30_000)):
        sample, found = histories(count, instants), {}

        def on(threads, sample=sample, found=found):
            with using_threads(threads):
                found[threads] = weaklink.findley(sample, K).damage

        one, two = best_times(lambda on=on: on(1), lambda on=on: on(2))
        same = "identical" if np.array_equal(found[1], found[2]) else "DIFFERENT"
        yield Row(
            f"Findley, {instants} instants, two threads",
            "one thread",
            "1.7 times",
            f"{one / two:.2f} times",
            same,
        )


def rainflow():
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    signal = np.random.default_rng(0).normal(size=10_000_000)

    def peer():
        return FourPointDetector(recorder=LoopValueRecorder()).process(signal).recorder

    ours, theirs = best_times(lambda: weaklink.rainflow(signal, "none"), peer)
    same = np.array_equal(weaklink.rainflow(signal, "none").starts, peer().values_from)
    yield Row(
        "rainflow, 10 million samples",
        "pyLife",
        "1.5 times",
        f"{theirs / ours:.1f} times",
        "the same cycles" if same else "DIFFERENT",
    )


def principal():
    from pylife.stress.equistress import eigenval

    stress = np.random.default_rng(0).normal(0, 100, (1_000_000, 6))
    columns = np.ascontiguousarray(stress.T[[0, 1, 2, 3, 5, 4]])
    with using_threads(1):
        ours, theirs = best_times(lambda: principal_stresses(stress), lambda: eigenval(*columns))
    error = np.abs(principal_stresses(stress) - eigenval(*columns)[:, ::-1]).max() / 100
    yield Row(
        "principal stresses, a million, one core",
        "pyLife",
        "8 times",
        f"{theirs / ours:.1f} times",
        f"within {error:.0e}",
    )
