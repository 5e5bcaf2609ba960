"""Several numbers in one vector register, for the kernels whose loops are too short for the compiler to vectorise.

`load` gives lanes. They take + - * /, comparisons, & and |, with each other and with scalars, which are converted to
their precision. The functions here take scalars too, so that one equation serves both. LLVM splits lanes to fit the
processor. With the compiler off they are numpy arrays, and a load or store past the end of a row is an error.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, config, types
from numba.core.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Lanes: TypeAlias = Any  # or a scalar
Index: TypeAlias = Any  # an integer, or a tuple with one for each axis. None may be negative.
SINGLES, DOUBLES = 16, 8  # how many fill the widest registers

_F = TypeVar("_F", bound=Callable[..., object])
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv", "and": "and_", "or": "or_"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}


class _Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"{count} x {dtype}")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        vector = ir.VectorType(manager[kind.dtype].get_value_type(), kind.count)
        super().__init__(manager, kind, vector)  # type: ignore[no-untyped-call]


def _common(*kinds: Any) -> Any:
    scalar = types.float32 if set(kinds) == {types.float32} else types.float64
    return next((kind for kind in kinds if isinstance(kind, _Lanes)), scalar)


def _converted(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    """A scalar fills every lane. Floats become integers by truncation."""
    if not isinstance(wanted, _Lanes):
        return context.cast(builder, value, kind, wanted)
    vector = context.get_value_type(wanted)
    if not isinstance(kind, _Lanes):
        scalar = context.cast(builder, value, kind, wanted.dtype)
        first = builder.insert_element(vector(ir.Undefined), scalar, cgutils.int32_t(0))
        return _shuffled(builder, first, first, [0] * wanted.count)
    if kind.dtype == wanted.dtype:
        return value
    if isinstance(wanted.dtype, types.Integer):
        return builder.fptosi(value, vector)
    if isinstance(kind.dtype, types.Integer):
        return builder.sitofp(value, vector)
    return (builder.fpext if kind.dtype < wanted.dtype else builder.fptrunc)(value, vector)


def _alike(context: Any, builder: Any, kinds: Any, values: Any, wanted: Any) -> list[Any]:
    return [_converted(context, builder, *pair, wanted) for pair in zip(values, kinds, strict=True)]


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(order))(order))


def _chosen(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _register(name: str) -> None:
    def result(a: Any, b: Any) -> Any:
        if not isinstance(kind := _common(a, b), _Lanes):
            return None
        return _Lanes(types.boolean, kind.count) if name in _COMPARISONS else kind

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = _alike(context, builder, signature.args, values, _common(*signature.args))
        if name in _COMPARISONS:
            return builder.fcmp_ordered(_COMPARISONS[name], a, b)
        return getattr(builder, _ARITHMETIC[name])(a, b)

    for function in filter(None, (getattr(operator, f"__{way}{name}__", None) for way in ("", "i"))):
        type_callable(function)(lambda _: result)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(function, *kinds)(code)


for _name in _ARITHMETIC | _COMPARISONS:
    _register(_name)


def _compiled_as(typed: Callable[..., Any]) -> Callable[[_F], _F]:
    """In kernels, replace a function by `typed`, which gives a signature and its code generator."""

    def replaced(plain: _F) -> _F:
        return plain if vars(config)["DISABLE_JIT"] else cast(_F, intrinsic(prefer_literal=True)(typed))

    return replaced


def _address(context: Any, builder: Any, kinds: Any, values: Any, lanes: _Lanes) -> Any:
    """Of the lanes at `array[index]`, which are the first two of `values`."""
    array, is_tuple = context.make_array(kinds[0])(context, builder, values[0]), kinds[0].ndim > 1
    parts = (kinds[1], cgutils.unpack_tuple(builder, values[1])) if is_tuple else (kinds[1:2], values[1:2])
    index = _alike(context, builder, *parts, types.intp)
    first = cgutils.get_item_pointer(context, builder, kinds[0], array, index, wraparound=False)
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


def _typed_load(_: Any, array: Any, index: Any, count: Any) -> Any:
    if array.layout != "C" or not isinstance(count, types.IntegerLiteral):
        return None
    lanes = _Lanes(array.dtype, count.literal_value)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values, lanes), align=1)

    return lanes(array, types.unliteral(index), count), code


def _typed_store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    if array.layout != "C":
        return None
    stored = _Lanes(array.dtype, lanes.count)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature.args, values, stored)
        builder.store(_converted(context, builder, values[2], lanes, stored), address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.unliteral(index), lanes), code


def _typed_choice(comparison: str, a: Any, b: Any) -> Any:
    kind = _common(a, b)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _chosen(builder, comparison, *_alike(context, builder, signature.args, values, kind))

    return kind(a, b), code


def _typed_where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    kind = _common(a, b)
    if isinstance(mask, _Lanes) and not isinstance(kind, _Lanes):
        kind = _Lanes(kind, mask.count)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(values[0], *_alike(context, builder, signature.args[1:], values[1:], kind))

    return kind(mask, a, b), code


def _typed_function(name: str, x: Any) -> Any:
    kind = _common(x)
    suffix = f"v{kind.count}f{kind.dtype.bitwidth}" if isinstance(kind, _Lanes) else f"f{kind.bitwidth}"

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _converted(context, builder, values[0], x, kind)
        shape = ir.FunctionType(value.type, [value.type])
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
        return builder.call(function, [value])

    return kind(x), code


def _typed_paired(_: Any, a: Any, b: Any) -> Any:
    kind = _common(a, b)
    order = [lane + side * kind.count for lane in range(kind.count) for side in (0, 1)]

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = _alike(context, builder, signature.args, values, kind)
        return _shuffled(builder, first, second, order)

    return _Lanes(kind.dtype, 2 * kind.count)(a, b), code


def _typed_repeated(_: Any, value: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral):
        return None
    kind = _Lanes(_common(value), count.literal_value)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _converted(context, builder, values[0], signature.args[0], kind)

    return kind(value, count), code


def _typed_total(comparison: str | None, lanes: Any) -> Any:
    """The lane that wins a comparison, or else their sum."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, count = values[0], lanes.count
        while count := count // 2:
            a, b = (
                _shuffled(builder, total, total, list(range(start, start + count))) for start in (0, count)
            )
            total = _chosen(builder, comparison, a, b) if comparison else builder.fadd(a, b)
        return builder.extract_element(total, cgutils.int32_t(0))

    return lanes.dtype(lanes), code


def _typed_shifted(_: Any, before: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffled(builder, values[0], values[1], list(range(lanes.count - 1, 2 * lanes.count - 1)))

    return lanes(lanes, lanes), code


def _typed_running(_: Any, before: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (carried, sums), count, step = values, lanes.count, 1
        while step < count:
            moved = _shuffled(builder, sums.type(None), sums, list(range(count - step, 2 * count - step)))
            sums, step = builder.fadd(sums, moved), 2 * step
        return builder.fadd(sums, _shuffled(builder, carried, carried, [count - 1] * count))

    return lanes(lanes, lanes), code


def aligned_zeros(shape: tuple[int, ...], dtype: type = np.float32) -> NDArray[Any]:
    """An array that starts on a cache line, so that no lanes straddle two. It is not for use in a kernel."""
    room: NDArray[Any] = np.zeros(math.prod(shape) + SINGLES, dtype)
    return room[-room.ctypes.data % 64 // room.itemsize :][: math.prod(shape)].reshape(shape)


def _run(array: NDArray[Any], index: Index, count: int) -> NDArray[Any]:
    *row, start = map(int, index if isinstance(index, tuple) else (index,))
    if min((*row, start)) < 0 or start + count > array.shape[-1]:
        raise IndexError(f"{count} lanes at {index} of {array.shape}")
    place: Any = (*row, slice(start, start + count))
    run: NDArray[Any] = array[place]
    return run


@_compiled_as(_typed_load)
def load(array: NDArray[Any], index: Index, count: int) -> Lanes:
    """From `array[index]` on, along the last axis. `count` is a constant."""
    return _run(array, index, count).copy()


@_compiled_as(_typed_store)
def store(array: NDArray[Any], index: Index, lanes: Lanes) -> None:
    """The inverse of `load`, which converts to the array's type."""
    _run(array, index, len(lanes))[:] = lanes


@_compiled_as(_typed_repeated)
def repeated(value: float | np.float32, count: int) -> Lanes:
    """In double precision, unless `value` is a float32. `count` is a constant."""
    return np.full(count, value, np.float32 if isinstance(value, np.float32) else float)


@_compiled_as(lambda _, lanes: _typed_total("<", lanes))
def lowest(lanes: Lanes) -> float:
    return float(lanes.min())


@_compiled_as(lambda _, lanes: _typed_total(">", lanes))
def highest(lanes: Lanes) -> float:
    return float(lanes.max())


@_compiled_as(lambda _, lanes: _typed_total(None, lanes))
def summed(lanes: Lanes) -> float:
    return float(lanes.sum())


@_compiled_as(_typed_where)
def where(mask: Lanes, a: Lanes, b: Lanes) -> Lanes:
    return np.asarray(np.where(mask, a, b))[()]


@_compiled_as(lambda _, x: _typed_function("sqrt", x))
def root(x: Lanes) -> Lanes:
    return np.sqrt(x)


@_compiled_as(lambda _, x: _typed_function("floor", x))
def floor(x: Lanes) -> Lanes:
    return np.floor(x)


@_compiled_as(lambda _, x: _typed_function("fabs", x))
def size(x: Lanes) -> Lanes:
    """The absolute value."""
    return np.abs(x)


@_compiled_as(_typed_shifted)
def shifted(before: Lanes, lanes: Lanes) -> Lanes:
    """The neighbour before each lane. The first one's is the last of `before`."""
    return np.append(before[-1], lanes[:-1])


@_compiled_as(_typed_running)
def running(before: Lanes, lanes: Lanes) -> Lanes:
    """Running sums, which go on from the last of `before`."""
    return before[-1] + np.cumsum(lanes)


@_compiled_as(_typed_paired)
def paired(a: Lanes, b: Lanes) -> Lanes:
    """Twice as many lanes: a[0], b[0], a[1], b[1] and so on."""
    return np.column_stack(np.broadcast_arrays(a, b)).ravel()


@_compiled_as(lambda _, a, b: _typed_choice("<", a, b))
def least(a: Lanes, b: Lanes) -> Lanes:
    """Lane by lane. It is `b` if either is NaN."""
    return where(a < b, a, b)


@_compiled_as(lambda _, a, b: _typed_choice(">", a, b))
def most(a: Lanes, b: Lanes) -> Lanes:
    """Lane by lane. It is `b` if either is NaN."""
    return where(a > b, a, b)
