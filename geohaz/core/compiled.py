"""How kernels are compiled. They release the interpreter lock, so plain threads run tiles side by side."""

import hashlib
import inspect
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.environment import Environment
from numba.core.runtime.nrt import rtsys

_F = TypeVar("_F", bound=Callable[..., object])

# Everything in fastmath except the assumption that no value is infinite or NaN.
_FAST = {"fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"}, "error_model": "numpy"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "kernel": {**_FAST, "nogil": True},
    "inlined": {**_FAST, "forceinline": True, "_nrt": False, "no_cpython_wrapper": True},
}
_LIBRARIES = ("math", "numba", "numpy")  # numba compiles its own versions of their functions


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


class _Stored(CompileResultCacheImpl):
    def reduce(self, cres: Any) -> Any:
        """Less the empty environments of numba's own routines: to rebuild them, it imports much of its compiler."""
        return tuple(
            tuple(each for each in part if not isinstance(each, Environment) or each.consts)
            if type(part) is tuple
            else part
            for part in cast(Any, super()).reduce(cres)
        )


class _Cache(FunctionCache):
    """numba's cache, which alone sees only edits to a kernel's own file, keyed by all that is compiled in."""

    _impl_class = _Stored

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Machine code needs only numba's runtime. Loading its compiler too would take a third of a second."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return cast(Any, self)._load_overload(sig, target_context)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        digest = hashlib.sha256()
        for part in _parts((_OPTIONS, _Stored.reduce.__code__, self._py_func, tuple(sig)), (), set()):
            digest.update(part if isinstance(part, bytes) else repr(part).encode())
        return cast(Any, super())._index_key(sig, codegen), digest.hexdigest()


@cache
def _source_digest(module: str) -> bytes:
    return hashlib.sha256(inspect.getsource(sys.modules[module]).encode()).digest()


def _parts(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """The code and constants that `value` leads to, as they are in memory: the files may have changed since.

    `names` are those that the code in hand uses, of its globals and of any module's attributes.
    """
    inner: Iterable[object] = ()
    value = getattr(value, "py_func", value)
    if hasattr(value, "_defn"):  # an intrinsic, which relies on the operators that its module registers
        yield _source_digest(value.__module__)
    elif isinstance(value, FunctionType | ModuleType):
        yield value.__name__
        key = (value, names if isinstance(value, ModuleType) else ())
        if key in seen or getattr(value, "__module__", value.__name__).partition(".")[0] in _LIBRARIES:
            return
        seen.add(key)
        if isinstance(value, FunctionType):
            names, scope = _names(value.__code__), value.__globals__
            inner = [value.__code__, value.__defaults__, *(c.cell_contents for c in value.__closure__ or ())]
        else:
            scope = vars(value)
        inner = [*inner, *(scope[name] for name in names if name in scope)]
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_names, value.co_varnames)
        inner = value.co_consts
    elif isinstance(value, np.ndarray):
        yield from (value.dtype, value.shape, value.tobytes())
    elif isinstance(value, tuple | numba.types.BaseTuple):  # a constant, or the type of an argument
        yield len(value), getattr(getattr(value, "instance_class", value), "_fields", ())
        inner = cast(Iterable[object], value)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, dict):
        inner = value.items()
    elif isinstance(value, EnumType):
        inner = value.__members__.items()
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())
    else:
        yield value
    for item in inner:
        yield from _parts(item, names, seen)


def _names(code: CodeType) -> tuple[str, ...]:
    nested = (name for item in code.co_consts if isinstance(item, CodeType) for name in _names(item))
    return (*code.co_names, *nested)


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the machine code on disk where there is somewhere to write it."""
    compiled = numba.njit(**_OPTIONS["kernel"])(function)
    if compiled is not function:  # it is, with NUMBA_DISABLE_JIT=1
        with suppress(RuntimeError):  # neither the package nor the user's cache folder is writable
            compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
    return cast(_F, compiled)


def inlined(function: _F) -> _F:
    """A piece of a kernel. It may not make arrays, and so spares the reference counting of those it is given."""
    return cast(_F, numba.njit(**_OPTIONS["inlined"])(function))
