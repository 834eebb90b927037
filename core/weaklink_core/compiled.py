"""The decorators behind every compiled kernel, so that all share one set of numba options."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile a function with numba, cached on disk and free of the interpreter lock."""

    def decorate(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(Function, numba.njit(cache=True, **settings)(function))
        except RuntimeError:
            # Neither the package's folder nor the user's cache folder can be written.
            return cast(Function, numba.njit(**settings)(function))

    return decorate
