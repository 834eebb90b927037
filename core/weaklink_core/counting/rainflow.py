"""Rainflow counting of one signal, whole or in chunks."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weaklink_core.arrays import Floats, real_array
from weaklink_core.counting.fourpoint import find_turns, push_turns
from weaklink_core.errors import InputError

_PIECE = 1 << 15
_LARGEST = 1e300
_EXPECTED = "Give real numbers of shape (samples,), or an iterator of such chunks."


@dataclass(frozen=True, eq=False)
class Cycles:
    """Cycles in the order they close, then those of the residue. Each runs from its start to its end."""

    starts: Floats
    ends: Floats
    counts: Floats
    """1, or 0.5 for a half cycle."""
    residue: Floats
    """The reversals that closed no cycle in one pass, with the signal's two ends."""

    @property
    def ranges(self) -> Floats:
        return np.abs(self.ends - self.starts)

    @property
    def means(self) -> Floats:
        return (self.starts + self.ends) / 2


def rainflow(signal: ArrayLike | Iterable[ArrayLike], residue: str = "half") -> Cycles:
    """Count the cycles of a signal by the four-point rainflow rule.

    Of four successive reversals A, B, C, D, the pair B, C is a cycle, and is taken out, when
    ``|B - C| <= |A - B|`` and ``|B - C| <= |C - D|``. Values are neither binned nor filtered.

    Parameters
    ----------
    signal
        Real numbers of shape (samples,), in any unit, or an iterable of such chunks, which are read one
        at a time. Any chunking gives identical cycles. A two-dimensional array is refused, since it
        may be a table of channels: pass ``iter(rows)`` if the rows are chunks.
    residue
        What becomes of the reversals left over. "half" counts each range between them as half a cycle.
        "closed" counts the full cycles that they form when the signal repeats, giving the cycles of one
        repeat. "none" leaves them out.

    Returns
    -------
    Cycles
        `ranges`, `means`, `counts` (1 or 0.5), and the values `starts` and `ends` that each cycle runs
        from and to, all of shape (cycles,). `residue` holds the reversals left over, in every mode.

    Raises
    ------
    InputError
        If `signal` has another shape or is not finite, or `residue` is none of the three.

    Examples
    --------
    >>> cycles = rainflow([0, 5, 2, 4, -1])
    >>> cycles.ranges.tolist(), cycles.counts.tolist()
    ([2.0, 5.0, 6.0], [1.0, 0.5, 0.5])
    >>> rainflow([[0, 5], [2, 4, -1]], residue="closed").ranges.tolist()
    [2.0, 6.0]
    """
    if not isinstance(residue, str) or residue not in ("half", "closed", "none"):
        raise InputError(f'rainflow: residue must be "half", "closed" or "none", not {residue!r}.')
    counter = _Counter()
    for chunk in _chunks(signal):
        counter.add(_real_samples(chunk))
    left = counter.finish()
    full = counter.found
    if residue == "half":
        counter.record(left[:-1], left[1:])
    elif residue == "closed":
        twice = rainflow(np.tile(left, 2), "none")
        counter.record(twice.starts, twice.ends)
        full = counter.found
    counts = np.ones(counter.found)
    counts[full:] = 0.5
    return Cycles(counter.starts[: counter.found], counter.ends[: counter.found], counts, left)


class _Counter:
    """What is carried from one chunk to the next. The last sample waits until it proves a reversal."""

    def __init__(self) -> None:
        self.starts, self.ends, self.stack = np.empty(0), np.empty(0), np.empty(0)
        self.found = self.depth = self.samples = self.heading = 0
        self.last = 0.0

    def add(self, chunk: Floats) -> None:
        self._make_room((self.depth + len(chunk)) // 2 + 64)
        turns = np.empty(min(len(chunk), _PIECE))
        # Pieces stay in the processor's cache between the check and the two loops.
        for start in range(0, len(chunk), _PIECE):
            piece = np.require(chunk[start : start + _PIECE], np.float64, ["C", "A", "W"])
            if not (piece.min() > -_LARGEST and piece.max() < _LARGEST):
                index = int(np.argmin(np.abs(piece) < _LARGEST))
                raise InputError(
                    f"The signal holds {piece[index]} at index {self.samples + index}. "
                    f"Every sample must be finite and below {_LARGEST:g}: fill or cut out the gap."
                )
            last = self.last if self.samples else float(piece[0])
            length, self.last, self.heading = find_turns(piece, last, self.heading, turns)
            self._push(turns[:length])
            self.samples += len(piece)

    def finish(self) -> Floats:
        if self.samples:
            self._make_room(self.depth)
            self._push(np.array([self.last]))
        return self.stack[: self.depth].copy()

    def record(self, starts: Floats, ends: Floats) -> None:
        self._make_room(len(starts))
        place = slice(self.found, self.found + len(starts))
        self.starts[place], self.ends[place], self.found = starts, ends, place.stop

    def _push(self, turns: Floats) -> None:
        self.stack = _with_room(self.stack, self.depth, len(turns))
        self.depth, self.found = push_turns(turns, self.stack, self.depth, self.starts, self.ends, self.found)

    def _make_room(self, cycles: int) -> None:
        self.starts, self.ends = (_with_room(x, self.found, cycles) for x in (self.starts, self.ends))


def _with_room(buffer: Floats, used: int, more: int) -> Floats:
    if used + more <= len(buffer):
        return buffer
    larger = np.empty(2 * used + more)
    larger[:used] = buffer[:used]
    return larger


def _chunks(signal: Any) -> Iterator[Any]:
    if isinstance(signal, str | bytes | Mapping | Set) or not isinstance(signal, Iterable):
        raise InputError(f"The signal is of type {type(signal).__name__}. {_EXPECTED}")
    is_flat_list = isinstance(signal, list | tuple) and (not signal or np.isscalar(signal[0]))
    if is_flat_list or hasattr(signal, "__array__"):
        yield signal
    else:
        loose: list[Any] = []
        for item in signal:
            is_sample = np.isscalar(item)
            if is_sample:
                loose.append(item)
            if loose and (not is_sample or len(loose) == _PIECE):
                yield loose
                loose = []
            if not is_sample:
                yield item
        yield loose


def _real_samples(chunk: Any) -> Floats:
    samples = real_array(chunk, "The signal", _EXPECTED, "cut them out")
    if samples.ndim != 1:
        raise InputError(f"The signal has shape {samples.shape}. {_EXPECTED}")
    return samples
