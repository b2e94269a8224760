"""A vector of 32-bit integers, one for each lane, as a value inside compiled code.

numba vectorises only loops over arrays, which cost more to enter than a step of a sweep takes.
These values stay in registers, and LLVM maps them to any processor with the same results. Arrays
are contiguous, of int32, and end in an axis of lanes; a row counts over all their other axes.
Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from hfsbench import Ints

LANES = 8
MOST_REGISTERS = 16

Vector = Any
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, LANES)
_ALIGNMENT = 64  # bytes, so that no row straddles two cache lines

# Callers omit an intrinsic's first argument, which a type checker cannot know.
_intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


class _LanesType(types.Type):
    pass


_vector = _LanesType(f"int32x{LANES}")
extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def rows(*shape: int) -> Ints:
    """Allocate zeros of a shape, with a further axis of lanes."""
    size = int(np.prod(shape)) * LANES
    raw = np.zeros(size + _ALIGNMENT, np.int32)
    skip = -raw.ctypes.data % _ALIGNMENT // raw.itemsize
    return raw[skip : skip + size].reshape(*shape, LANES)


def _lanewise(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(builder, *values)


def _define(symbol: Callable[..., Any], build: Callable[..., Any]) -> None:
    extending.type_callable(symbol)(lambda _: lambda a, b: _vector if a == b == _vector else None)
    extending.lower_builtin(symbol, _LanesType, _LanesType)(_lanewise(build))


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)


def _select(builder: Any, a: Any, b: Any, chosen: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed("<=", a, b), chosen, other)


@_intrinsic
def if_at_most(typing: Any, a: Any, b: Any, chosen: Any, other: Any) -> Any:
    """Take the chosen value in the lanes where a ≤ b, and the other elsewhere."""
    return _vector(*[_vector] * 4), _lanewise(_select)


@_intrinsic
def least(typing: Any, a: Any, b: Any) -> Any:
    """Take the smaller in each lane."""
    return _vector(_vector, _vector), _lanewise(lambda builder, a, b: _select(builder, a, b, a, b))


@_intrinsic
def most(typing: Any, a: Any, b: Any) -> Any:
    """Take the larger in each lane."""
    return _vector(_vector, _vector), _lanewise(lambda builder, a, b: _select(builder, a, b, b, a))


@_intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Put one number in every lane."""

    def build(builder: Any, number: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), number, _INT(0))
        return builder.shuffle_vector(first, first, _VECTOR(None))

    return _vector(types.int32), _lanewise(build)


@_intrinsic
def registers(typing: Any) -> Any:
    """Reserve `MOST_REGISTERS` vectors on the stack. At constant indices they become registers."""

    def build(builder: Any) -> Any:
        return cgutils.alloca_once(builder, _VECTOR, size=MOST_REGISTERS)

    return types.CPointer(_vector)(), _lanewise(build)


def _on_arrays(build: Callable[..., Any]) -> Callable[..., Any]:
    """As `_lanewise`, with each array as a pointer to its first number."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def plain(kind: Any, value: Any) -> Any:
            is_array = isinstance(kind, types.Array)
            return context.make_array(kind)(context, builder, value).data if is_array else value

        return build(builder, *map(plain, signature.args, values))

    return lower


def _row(builder: Any, array: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(array, _VECTOR.as_pointer()), [row], inbounds=True)


def _cell(builder: Any, array: Any, row: Any, lane: int) -> Any:
    return builder.gep(array, [builder.add(builder.mul(row, row.type(LANES)), row.type(lane))])


def _index(builder: Any, indices: Any, row: Any, lane: int) -> Any:
    """Read one lane from memory, which is quicker than to take it out of a vector."""
    return builder.zext(builder.load(_cell(builder, indices, row, lane)), row.type)


@_intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Read a row."""

    def build(builder: Any, array: Any, row: Any) -> Any:
        return builder.load(_row(builder, array, row), align=4, typ=_VECTOR)

    return _vector(array, types.intp), _on_arrays(build)


@_intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Write a row."""

    def build(builder: Any, array: Any, row: Any, value: Any) -> None:
        builder.store(value, _row(builder, array, row), align=4)

    return types.none(array, types.intp, _vector), _on_arrays(build)


@_intrinsic
def gather(typing: Any, array: Any, indices: Any, row: Any) -> Any:
    """Read ``array[indices[row, lane], lane]``. An array with one axis serves all lanes."""
    is_shared = array.ndim == 1

    def build(builder: Any, array: Any, indices: Any, row: Any) -> Any:
        found = _VECTOR(None)
        for lane in range(LANES):
            at = _index(builder, indices, row, lane)
            cell = builder.gep(array, [at]) if is_shared else _cell(builder, array, at, lane)
            found = builder.insert_element(found, builder.load(cell), _INT(lane))
        return found

    return _vector(array, indices, types.intp), _on_arrays(build)


@_intrinsic
def scatter(typing: Any, array: Any, indices: Any, values: Any, row: Any) -> Any:
    """Write ``values[row, lane]`` to ``array[indices[row, lane], lane]``."""

    def build(builder: Any, array: Any, indices: Any, values: Any, row: Any) -> None:
        for lane in range(LANES):
            cell = _cell(builder, array, _index(builder, indices, row, lane), lane)
            builder.store(builder.load(_cell(builder, values, row, lane)), cell)

    return types.none(array, indices, values, types.intp), _on_arrays(build)
