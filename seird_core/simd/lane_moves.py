"""Moving `Lanes` to and from ordinary arrays, one element for each lane."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from seird_core.simd.lanes import LANES, VECTOR, WIDTH, intrinsic

_INDEX = ir.IntType(64)
_Visit = Callable[[Any, Any], None]  # given a lane, and its element's address


def _for_each_lane(context: Any, builder: Any, kind: Any, value: Any, visit: _Visit) -> None:
    """Visit each lane's element, the last first. Lanes past the end share the last element."""
    array = context.make_array(kind)(context, builder, value)
    last, stride = builder.sub(array.nitems, _INDEX(1)), builder.extract_value(array.strides, 0)
    start = builder.bitcast(array.data, ir.IntType(8).as_pointer())
    with builder.if_else(builder.icmp_signed("<", last, _INDEX(WIDTH - 1)), False) as branches:
        for branch, is_short in zip(branches, (True, False), strict=True):
            with branch:
                for lane in map(_INDEX, reversed(range(WIDTH))):
                    is_past = builder.icmp_signed(">", lane, last)
                    position = builder.select(is_past, last, lane) if is_short else lane
                    address = builder.gep(start, [builder.mul(position, stride)])
                    visit(lane, builder.bitcast(address, array.data.type))


@intrinsic
def take_lanes(typingctx: Any, values: Any) -> Any:
    """The first elements of a one-dimensional float64 array, with any stride."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = cgutils.alloca_once_value(builder, VECTOR(None))

        def take(lane: Any, address: Any) -> None:
            element = builder.load(address)
            builder.store(builder.insert_element(builder.load(vector), element, lane), vector)

        _for_each_lane(context, builder, values, args[0], take)
        return builder.load(vector)

    return LANES(values), emit


@intrinsic
def put_lanes(typingctx: Any, values: Any, lanes: Any) -> Any:
    """The reverse, for any float array. Lanes past its end are dropped."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[1]
        if values.dtype == types.float32:
            vector = builder.fptrunc(vector, ir.VectorType(ir.FloatType(), WIDTH))

        def put(lane: Any, address: Any) -> None:
            builder.store(builder.extract_element(vector, lane), address)

        _for_each_lane(context, builder, values, args[0], put)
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
