"""Tables whose rows check themselves."""

from collections.abc import Iterable, Sequence
from decimal import Decimal


class UnsupportedError(Exception):
    """The numbers no longer support something that the page says."""


def require(holds: object, claim: str) -> None:
    if not holds:
        raise UnsupportedError(f"no longer true: {claim}")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def percent(share: float, decimals: int = 1) -> str:
    """Signed, and never a negative zero."""
    rounded = round(100 * float(share), decimals)
    return f"{rounded:+.{decimals}f} %" if rounded else f"{0:.{decimals}f} %"


def last_digit(number: str) -> float:
    """The worth of one in the last place."""
    return 10.0 ** int(Decimal(number).as_tuple().exponent)


def like(printed: str, value: float, more_digits: int = 0) -> str:
    mantissa, _, exponent = printed.partition("e")
    decimals = len(mantissa.partition(".")[2]) + more_digits
    return f"{value:.{decimals}e}".replace("e+", "e") if exponent else f"{value:.{decimals}f}"


def hold(name: str, ours: float, target: str, within: float | None = None) -> str:
    """Requires `ours` within that share of `target`, by default to its rounding, and says so in words."""
    allowed = 0.501 * last_digit(target) if within is None else within * abs(float(target))
    require(abs(ours - float(target)) <= allowed, f"{name} is {target} ± {allowed:.2g} (found {ours:.8g})")
    return "rounding" if within is None else f"{100 * within:g} %"


def published(
    name: str, printed: str, ours: float, within: float | None = None, *, recomputed: str | None = None
) -> list[str]:
    """A row. A misprinted value is shown as printed, but `ours` is held to the recomputed one."""
    held = hold(name, ours, recomputed or printed, within)
    if recomputed:
        held += f", of the recomputed {recomputed}"
    return [name, printed, like(recomputed or printed, ours, 1), percent(ours / float(printed) - 1, 2), held]


def published_table(rows: Iterable[Sequence[str]]) -> str:
    return table(["quantity", "printed", "weaklink", "difference", "held to"], rows)
