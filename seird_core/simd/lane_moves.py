"""Moving `Lanes` to and from ordinary arrays, one element for each lane."""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba.core import types

from seird_core.simd.lanes import LANES, VECTOR, WIDTH, intrinsic

_INDEX = ir.IntType(64)


def _addresses(context: Any, builder: Any, kind: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    """Each lane and its element, the last lane first. Lanes past the end share the last element."""
    array = context.make_array(kind)(context, builder, value)
    last, stride = builder.sub(array.nitems, _INDEX(1)), builder.extract_value(array.strides, 0)
    start = builder.bitcast(array.data, ir.IntType(8).as_pointer())
    for lane in map(_INDEX, reversed(range(WIDTH))):
        position = builder.select(builder.icmp_signed("<", lane, last), lane, last)
        address = builder.gep(start, [builder.mul(position, stride)])
        yield lane, builder.bitcast(address, array.data.type)


@intrinsic
def take_lanes(typingctx: Any, values: Any) -> Any:
    """The first elements of a one-dimensional float64 array, with any stride."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = VECTOR(ir.Undefined)
        for lane, address in _addresses(context, builder, values, args[0]):
            vector = builder.insert_element(vector, builder.load(address), lane)
        return vector

    return LANES(values), emit


@intrinsic
def put_lanes(typingctx: Any, values: Any, lanes: Any) -> Any:
    """The reverse, for any float array. Lanes past its end are dropped."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for lane, address in _addresses(context, builder, values, args[0]):
            element = builder.extract_element(args[1], lane)
            builder.store(context.cast(builder, element, types.float64, values.dtype), address)
        return context.get_dummy_value()

    return types.none(values, LANES), emit


@intrinsic
def look_up(typingctx: Any, table: Any, positions: Any) -> Any:
    """table[positions], for a C-ordered float array. Positions are not checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, vector = context.make_array(table)(context, builder, args[0]).data, VECTOR(None)
        whole = builder.fptosi(args[1], ir.VectorType(ir.IntType(32), WIDTH))
        for lane in map(_INDEX, range(WIDTH)):
            entry = builder.load(builder.gep(data, [builder.extract_element(whole, lane)]))
            entry = context.cast(builder, entry, table.dtype, types.float64)
            vector = builder.insert_element(vector, entry, lane)
        return vector

    return LANES(table, LANES), emit
