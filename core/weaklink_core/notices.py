"""Warnings: texts that carry a stable code. docs/warnings.md gives the cause and remedy of each."""

from collections.abc import Iterable

# The most serious first.
CODES: tuple[str, ...] = (
    "component-order",
    "local-axes",
    "nonlinear-scaled",
    "singular",
    "verdict-within-mesh-error",
    "coarse-mesh",
    "surface-stress-missing",
    "preload-scaled",
    "no-load-factor",
)


class Notice(str):
    """A warning. It is a text, so that programs which take it for one keep working."""

    code: str

    def __new__(cls, code: str, text: str) -> "Notice":
        if code not in CODES:
            raise KeyError(code)
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __reduce__(self) -> tuple[type["Notice"], tuple[str, str]]:
        return Notice, (self.code, str(self))

    def about(self, subject: object) -> "Notice":
        return Notice(self.code, f"{subject}: {self}")


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, the most serious first."""
    return sorted(dict.fromkeys(notices), key=lambda each: CODES.index(each.code))
