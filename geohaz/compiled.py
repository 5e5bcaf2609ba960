"""How kernels are compiled. They release the interpreter lock, so plain threads run tiles side by side."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., object])

# Everything in fastmath except the assumption that no value is infinite or NaN.
_FAST = {"nsz", "arcp", "contract", "afn", "reassoc"}


class _Notice(event.Listener):
    """Says once that the wait is for the compiler. A kernel that is read from the cache does not set it off."""

    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("geohaz."):
            self.told = True
            logging.getLogger("geohaz").info(
                "Compiling the code for this job. Its later runs will start at once."
            )

    def on_end(self, event: Any) -> None: ...


event.register("numba:compile", _Notice())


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
