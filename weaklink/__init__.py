"""Probabilistic fatigue assessment of finite element results."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from weaklink._version import __version__

# Not on first use: importing the package of the same name would then hide the function.
from weaklink.methods.kitagawa.api import kitagawa

if TYPE_CHECKING:
    from weaklink.job.reading import read
    from weaklink.methods.fitting.fitting import fit
    from weaklink.result import Result
    from weaklink.running import run
    from weaklink_core.counting.rainflow import rainflow
    from weaklink_core.criteria.findley import findley
    from weaklink_core.errors import InputError
    from weaklink_core.strength.weibull import transfer_limit

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "findley",
    "fit",
    "kitagawa",
    "rainflow",
    "read",
    "run",
    "transfer_limit",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "InputError": "weaklink_core.errors",
    "Result": "weaklink.result",
    "findley": "weaklink_core.criteria.findley",
    "fit": "weaklink.methods.fitting.fitting",
    "rainflow": "weaklink_core.counting.rainflow",
    "read": "weaklink.job.reading",
    "run": "weaklink.running",
    "transfer_limit": "weaklink_core.strength.weibull",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'weaklink' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
