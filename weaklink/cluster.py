"""Send the costly chunks to a Dask cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from weaklink._version import __version__
from weaklink_core.errors import InputError
from weaklink_core.work import Answer, Chunk, on_threads, using_threads

_SECONDS_TO_CONNECT = 10
_CHUNKS_PER_THREAD = 4


class Cluster:
    """Runs chunks as `on_threads` does. The scheduler keeps each one, and runs it again if its worker dies."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def __call__(
        self, function: Callable[[Chunk], Answer], chunks: Iterable[Chunk], count: int
    ) -> Iterator[Answer]:
        from distributed import KilledWorker

        if count <= 1:
            yield from on_threads(function, chunks, count)
            return
        running: deque[Any] = deque()
        try:
            # As bytes, Dask leaves the contents alone; as a task, the function travels once to each worker.
            shared = self._client.submit(bytes, pickle.dumps(function))
            for number, chunk in enumerate(chunks):
                if number % 64 == 0:
                    ahead = _CHUNKS_PER_THREAD * max(2, sum(self._client.nthreads().values()))
                running.append(
                    self._client.submit(_run_chunk, __version__, shared, pickle.dumps(chunk), pure=False)
                )
                while len(running) > ahead:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except (KilledWorker, CancelledError, OSError) as error:
            cause = "its workers keep dying" if isinstance(error, KilledWorker) else "the connection was lost"
            raise InputError(f"{self._address}: {cause}. See the cluster's logs, and run again.") from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask. Install weaklink with its extra: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, ImportError):
        raise InputError(
            f"{address}: no Dask scheduler answers. Give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        yield Cluster(client, address)


def _run_chunk(version: str, function: bytes, chunk: bytes) -> Any:
    if version != __version__:
        raise InputError(
            f"a Dask worker has weaklink {__version__}, and this is {version}. Install the same on all."
        )
    with using_threads(1):
        return _unpickled(function)(pickle.loads(chunk))


@lru_cache(maxsize=2)
def _unpickled(function: bytes) -> Any:
    """A function keeps what it has prepared from one chunk to the next."""
    return pickle.loads(function)
