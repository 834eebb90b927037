"""The threads or the cluster that a run may use."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from weaklink_core.errors import InputError
from weaklink_core.work import Worker, using_threads

MOST_THREADS = 1024


@contextmanager
def equipped(worker: Worker, threads: int | None, scheduler: str | None) -> Iterator[Worker]:
    """Afterwards the worker goes on in this process, as when a Result is asked for another load factor."""
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= MOST_THREADS):
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, and is {threads}.")
    with ExitStack() as stack:
        stack.enter_context(using_threads(threads))
        if scheduler:
            from weaklink.cluster import connected

            stack.callback(setattr, worker, "backend", worker.backend)
            worker.backend = stack.enter_context(connected(scheduler))
        yield worker
