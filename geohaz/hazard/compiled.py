"""How kernels are compiled. They release the interpreter lock, so plain threads run tiles side by side."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., object])

# Everything in fastmath except the assumption that no value is infinite or NaN.
_FAST = {"nsz", "arcp", "contract", "afn", "reassoc"}


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the machine code on disk where there is somewhere to write it."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST, "error_model": "numpy"}
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return cast(_F, numba.njit(**options)(function))


def inlined(function: _F) -> _F:
    """A piece of a kernel. It may not make arrays, and so spares the reference counting of those it is given."""
    options: dict[str, Any] = {"fastmath": _FAST, "error_model": "numpy", "forceinline": True, "_nrt": False}
    options["no_cpython_wrapper"] = True
    return cast(_F, numba.njit(**options)(function))
