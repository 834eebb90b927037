"""Timing in and out of this process. Contenders take turns, and each keeps its best time."""

import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

WEAKLINK = Path(sys.executable).with_name("weaklink")

# A child inherits its parent's peak memory, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20)
"""


class Row(NamedTuple):
    job: str
    beside: str
    target: str
    measured: str
    accuracy: str = ""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def best_times(*functions, rounds=5):
    times = [float("inf")] * len(functions)
    for _ in range(rounds):
        for index, function in enumerate(functions):
            start = time.perf_counter()
            function()
            times[index] = min(times[index], time.perf_counter() - start)
    return times


def best_costs(*commands, rounds=3, **options):
    costs = [[_cost(command, options) for command in commands] for _ in range(rounds)]
    return [min(each) for each in zip(*costs, strict=True)]


def _cost(command, options):
    finished = subprocess.run(
        [sys.executable, "-c", _MEASURE, *command], capture_output=True, text=True, **options
    )
    if finished.returncode:
        raise RuntimeError(finished.stderr)
    return Cost(*map(float, finished.stdout.split()))
