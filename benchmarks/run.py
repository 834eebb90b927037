"""Measure speed and memory, and print the table of docs/speed.md. Needs Linux and the dev extra.

python benchmarks/run.py [NAME]...
"""

import sys
import tempfile
from pathlib import Path

import abaqus_route
import crank_jobs
import kernels
import runs
from measuring import Row

IN_MEMORY = (kernels.findley, kernels.threads, kernels.rainflow, kernels.principal)
ON_DISK = (
    crank_jobs.crank_jobs,
    crank_jobs.crank_growth,
    runs.million_nodes,
    runs.start,
    runs.uncertainty,
    runs.history,
    runs.deck,
    abaqus_route.abaqus_report,
)
ON_REQUEST = (crank_jobs.crank_accuracy,)
"""These take many minutes."""


def main(names):
    known = {each.__name__: each for each in (*ON_DISK, *IN_MEMORY, *ON_REQUEST)}
    if set(names) - set(known):
        sys.exit(f"Choose from: {', '.join(known)}")
    print(f"| {' | '.join(Row._fields)} |\n{'|---' * len(Row._fields)}|")
    for benchmark in [known[name] for name in names] or (*ON_DISK, *IN_MEMORY):
        with tempfile.TemporaryDirectory() as folder:
            for row in benchmark() if benchmark in IN_MEMORY else benchmark(Path(folder)):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
