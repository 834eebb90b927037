"""Long work is cut into chunks, and all chunks pass through one place."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")


class Worker:
    """Runs chunks in turn, in this process. A subclass may show progress or send them elsewhere."""

    def map(
        self, title: str, function: Callable[[Chunk], Answer], chunks: Iterable[Chunk], count: int
    ) -> Iterator[Answer]:
        """The answer for each of `count` chunks, in order. The function and the chunks can be pickled."""
        return self.counting(title, map(function, chunks), count)

    def counting(self, title: str, items: Iterable[Chunk], count: int) -> Iterator[Chunk]:
        """The items as they are, for a loop whose progress is worth showing."""
        return iter(items)


def slices(count: int, size: int) -> list[slice]:
    """Cut `range(count)` into runs of at most `size`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
