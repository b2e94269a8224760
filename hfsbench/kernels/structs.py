"""Groups of arrays and numbers that compiled code takes by address.

numba passes a named tuple as all the words of all its arrays. With twenty arrays that costs
microseconds at each call from Python, and seconds of compiling.
"""

import zlib
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

from hfsbench.kernels.numba_internals import TYPE_ATTRIBUTE, AttributeTemplate, as_dtype

_WORD = ir.IntType(64)


class Constant(int):
    """A field that is part of its struct's type, so that code is compiled for each value."""


@dataclass(frozen=True, eq=False)
class Struct:
    """The base of frozen dataclasses that compiled code can read, but not make or return.

    A field is a contiguous array, a number, a flag, another struct, or a tuple of floats.
    """

    def __post_init__(self) -> None:
        words: list[int] = []
        members = {}
        for field in fields(self):
            value = getattr(self, field.name)
            members[field.name] = _type_of(value), len(words)
            words += _words_of(value)
        memory = np.array(words, np.int64)
        kind = _StructType(type(self).__name__, members)
        vars(self).update({"_memory": memory, "_address": memory.ctypes.data, TYPE_ATTRIBUTE: kind})

    def __reduce__(self) -> Any:
        """Have a copy lay out its own addresses."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim, value.flags.writeable)
    return types.literal(int(value)) if isinstance(value, Constant) else numba.typeof(value)


@cache
def _array_type(dtype: np.dtype[Any], axes: int, is_writable: bool) -> Any:
    return types.Array(numba.from_dtype(dtype), axes, "C", readonly=not is_writable)


def _words_of(value: Any) -> list[int]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("The arrays of a Struct must be contiguous, in C order.")
        return [value.ctypes.data, *value.shape]
    if isinstance(value, tuple) and all(isinstance(each, float) for each in value):
        return np.array(value, np.float64).view(np.int64).tolist()
    if isinstance(value, Struct):
        return [vars(value)["_address"]]
    if isinstance(value, float):
        return _words_of((value,))
    if not isinstance(value, int | np.integer | np.bool_):
        raise TypeError(f"A Struct cannot hold {value!r}.")
    return [int(value)]


class _StructType(types.Type):
    def __init__(self, name: str, members: dict[str, tuple[Any, int]]) -> None:
        self.members = members  # the type of each, and its first word
        super().__init__(f"{name}{zlib.crc32(repr(members).encode()):08x}")


@extending.register_model(_StructType)
class _StructModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(_StructType)
def _unbox(kind: Any, value: Any, c: Any) -> Any:
    boxed = c.pyapi.object_getattr_string(value, "_address")
    address = c.builder.bitcast(c.pyapi.long_as_voidptr(boxed), _WORD.as_pointer())
    c.pyapi.decref(boxed)
    return extending.NativeValue(address)


@extending.infer_getattr
class _Members(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:  # type: ignore[override]
        return struct.members[name][0] if name in struct.members else None


@extending.lower_getattr_generic(_StructType)
def _read_member(context: Any, builder: Any, struct: Any, address: Any, name: str) -> Any:
    kind, first = struct.members[name]

    def word(number: int) -> Any:
        value = builder.load(builder.gep(address, [_WORD(first + number)], inbounds=True))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops hoist it
        return value

    if isinstance(kind, types.Array):
        shape = [word(1 + axis) for axis in range(kind.ndim)]
        return _array(context, builder, kind, word(0), shape)
    if isinstance(kind, _StructType):
        return builder.inttoptr(word(0), address.type)
    if isinstance(kind, types.IntegerLiteral):
        return _WORD(kind.literal_value)
    if isinstance(kind, types.UniTuple):
        floats = [builder.bitcast(word(number), ir.DoubleType()) for number in range(len(kind))]
        return context.make_tuple(builder, kind, floats)
    if isinstance(kind, types.Float):
        return builder.bitcast(word(0), ir.DoubleType())
    return context.cast(builder, word(0), types.int64, kind)


def _array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """Make a contiguous array without an owner. numba's own way is slower to compile."""
    model = context.data_model_manager[kind]
    array = model.get_value_type()(None)
    size = step = _WORD(as_dtype(kind.dtype).itemsize)
    count = _WORD(1)
    for axis in reversed(range(kind.ndim)):
        array = builder.insert_value(array, shape[axis], [model.get_field_position("shape"), axis])
        array = builder.insert_value(array, step, [model.get_field_position("strides"), axis])
        step, count = builder.mul(step, shape[axis]), builder.mul(count, shape[axis], flags=["nsw"])
    data = builder.inttoptr(address, context.get_data_type(kind.dtype).as_pointer())
    for name, value in {"data": data, "itemsize": size, "nitems": count}.items():
        array = model.set(builder, array, value, name)
    return array
