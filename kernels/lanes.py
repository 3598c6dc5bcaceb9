"""A vector of doubles as a Numba type, so that one source serves one trajectory or eight.

`load` and `store` move a float for an array of shape (n,), and a whole row as one LLVM vector for
an array of shape (n, LANES). LLVM's loop vectoriser gives up on a right-hand side with this many
arrays; explicit vectors leave it no choice, on any processor.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

LANES = 8
_CACHE_LINE = 64
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"float64x{LANES}")


_lanes = LanesType()
_OPERANDS = ((_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes))


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _element(array: Any) -> Any:
    if array.layout != "C" or (array.ndim == 2 and array.dtype != types.float64):
        raise TypeError("lanes need contiguous arrays of float64")
    return _lanes if array.ndim == 2 else array.dtype


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    element = context.get_value_type(_element(array_type))
    return builder.gep(builder.bitcast(data, element.as_pointer()), [index], inbounds=True)


def _spread(builder: Any, value: Any) -> Any:
    """`value` in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, LANES), None))


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8)

    return _element(array)(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        stored = _spread(builder, arguments[2]) if array.ndim == 2 else arguments[2]
        builder.store(stored, _address(context, builder, array, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), generate


@intrinsic(prefer_literal=True)
def load_many(_typing: Any, array: Any, index: Any, count: Any) -> Any:
    """A tuple of `count` in a row. It compiles several times faster than a `load` for each."""
    result = types.UniTuple(_element(array), count.literal_value)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, array, *arguments[:2])
        places = (builder.gep(first, [_INDEX(place)]) for place in range(len(result)))
        return context.make_tuple(builder, result, [builder.load(at, align=8) for at in places])

    return result(array, types.intp, count), generate


@intrinsic
def store_many(_typing: Any, array: Any, index: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, array, *arguments[:2])
        for place in range(len(values)):
            value = builder.extract_value(arguments[2], place)
            builder.store(value, builder.gep(first, [_INDEX(place)]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, values), generate


@intrinsic
def larger(_typing: Any, left: Any, right: Any) -> Any:
    """The larger of two floats, or of two rows lane by lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return left(left, right), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Lower `operation` to one instruction. An `overload` would compile a function for each."""

    @type_callable(operation)
    def _result_type(_context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            return _lanes if (left, right) in _OPERANDS else None

        return typer

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        operands = (_spread(builder, argument) for argument in arguments)
        return getattr(builder, instruction)(*operands, flags=("contract",))

    for operands in _OPERANDS:
        lower_builtin(operation, *operands)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def aligned_rows(rows: int) -> NDArray[np.float64]:
    """An empty (rows, LANES) array, each of whose rows fills one cache line."""
    memory = np.empty((rows + 1) * LANES)
    first = -addressof(c_char.from_buffer(memory.data)) % _CACHE_LINE // memory.itemsize
    return memory[first : first + rows * LANES].reshape(rows, LANES)
