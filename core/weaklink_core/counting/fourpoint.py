"""The compiled loops of four-point counting. Callers provide the buffers."""

from weaklink_core.arrays import Floats
from weaklink_core.compiled import kernel


@kernel()
def find_turns(signal: Floats, last: float, heading: int, turns: Floats) -> tuple[int, float, int]:
    """Write the reversals of a signal that goes on from `last`. Returns their number and the new state.

    `heading` is 1 or -1, or 0 before the first move, which makes the first value a reversal.
    """
    found = 0
    for i in range(len(signal)):
        value = signal[i]
        move = int(value > last) - int(value < last)
        # Always storing avoids a branch that no processor could predict.
        turns[found] = last
        found += int(move != 0) & int(move != heading)
        heading = move + heading * int(move == 0)
        last = value
    return found, last, heading


@kernel()
def push_turns(
    turns: Floats, stack: Floats, depth: int, starts: Floats, ends: Floats, found: int
) -> tuple[int, int]:
    """Add reversals to the residue on `stack`, recording the cycles that close. Returns both new lengths."""
    for i in range(len(turns)):
        d = turns[i]
        while depth >= 3:
            a, b, c = stack[depth - 3], stack[depth - 2], stack[depth - 1]
            if abs(b - c) > min(abs(a - b), abs(c - d)):
                break
            starts[found], ends[found] = b, c
            found += 1
            depth -= 2
        stack[depth] = d
        depth += 1
    return depth, found


@kernel()
def count_signal(signal: Floats, closed: bool, work: Floats, starts: Floats, ends: Floats) -> tuple[int, int]:
    """Record a whole signal's cycles, full ones first. Returns the number of full ones, and of all.

    `work` is (2, 2 * samples + 2).
    `starts` and `ends` have room for a cycle per sample, or per two if closed.
    """
    turns, stack = work[0], work[1]
    # A literal 0 would have each callee compiled twice.
    found = zero = len(signal[:0])
    for lap in range(2):
        length, last, _ = find_turns(signal, signal[0], zero, turns)
        turns[length] = last
        depth, found = push_turns(turns[: length + 1], stack, zero, starts, ends, found)
        if not closed:
            for i in range(depth - 1):
                starts[found + i], ends[found + i] = stack[i], stack[i + 1]
            return found, found + depth - 1
        # The residue followed by itself closes just the cycles that each repeat adds.
        for i in range(depth if lap == 0 else 0):
            stack[depth + i] = stack[i]
        signal = stack[: 2 * depth]
    return found, found
