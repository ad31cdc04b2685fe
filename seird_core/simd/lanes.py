"""A numba number type that holds one value for each of `WIDTH` parameter sets, or runs.

Code written for one float runs on `Lanes` unchanged, and each operation becomes a vector
instruction. Lanes never mix, so a result does not depend on what else is in the batch.
A comparison gives 1.0 or 0.0 in each lane.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.extending import (
    lower_builtin,
    lower_cast,
    models,
    overload,
    register_model,
    type_callable,
)

intrinsic: Any = extending.intrinsic  # its stubs do not know that the first argument is hidden

WIDTH = 8  # two AVX2 registers: the second hides the first one's latency
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS = 52
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS  # adding it rounds to a whole number, held in the low bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
_ATANH_SERIES = tuple(2 / power for power in range(1, 20, 2))


class Lanes(types.Type):
    """The type, to which any real number converts by filling every lane."""

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return Conversion.safe if _is_real(other) else None

    def unify(self, typingctx: Any, other: Any) -> Any:
        return self if _is_real(other) else None


LANES = Lanes("Lanes")


def _is_real(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


@lower_cast(types.Float, Lanes)
@lower_cast(types.Integer, Lanes)
@lower_cast(types.IntegerLiteral, Lanes)
def _fill(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    index = ir.IntType(32)
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(VECTOR(ir.Undefined), scalar, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, WIDTH)(None))


def _define(function: Any, arity: int, emit: Callable[..., Any]) -> None:
    """Give `function` a meaning on lanes: `emit(builder, *vectors)`."""

    def result_type(*kinds: Any) -> Any:
        if LANES in kinds and all(kind == LANES or _is_real(kind) for kind in kinds):
            return LANES(*[LANES] * arity)
        return None

    typer = (lambda a: result_type(a)) if arity == 1 else (lambda a, b: result_type(a, b))
    type_callable(function)(lambda context: typer)
    lower_builtin(function, *[Lanes] * arity)(lambda _, builder, __, args: emit(builder, *args))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(sign, a, b), VECTOR)


def _bounded(sign: str) -> Callable[..., Any]:
    """The first operand unless it passes the second, so a NaN in the first is kept."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), b, a)


def _built_in(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        signature, symbol = ir.FunctionType(VECTOR, [VECTOR]), f"llvm.{name}.v{WIDTH}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, symbol), [value]
        )

    return emit


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), 2, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), 2, _arithmetic(_instruction))
_define(operator.neg, 1, lambda builder, value: builder.fneg(value))
_define(operator.lt, 2, _comparison("<"))
_define(operator.gt, 2, _comparison(">"))
_define(np.minimum, 2, _bounded(">"))
_define(np.maximum, 2, _bounded("<"))
_define(np.sqrt, 1, _built_in("sqrt"))
_define(np.floor, 1, _built_in("floor"))


@intrinsic
def first_lane(typingctx: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], ir.IntType(32)(0))

    return types.float64(LANES), emit


@intrinsic
def any_lane(typingctx: Any, value: Any) -> Any:
    """Whether any lane is above zero: for skipping work that would change no lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.bitcast(builder.fcmp_ordered(">", args[0], VECTOR(None)), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(LANES), emit


def _bits(value: float) -> Any:
    return _BITS([int(np.float64(value).view(np.int64))] * WIDTH)


@intrinsic
def _power_of_two(typingctx: Any, rounded: Any) -> Any:
    """2^k, from k + _ROUNDER."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        exponent = builder.shl(builder.bitcast(args[0], _BITS), _BITS([_MANTISSA_BITS] * WIDTH))
        return builder.bitcast(builder.add(exponent, _bits(1.0)), VECTOR)

    return LANES(LANES), emit


@intrinsic
def _binary_exponent(typingctx: Any, value: Any) -> Any:
    """k + _ROUNDER + 1023, for a positive value in [2^k, 2^(k+1))."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        exponent = builder.lshr(builder.bitcast(args[0], _BITS), _BITS([_MANTISSA_BITS] * WIDTH))
        return builder.bitcast(builder.or_(exponent, _bits(_ROUNDER)), VECTOR)

    return LANES(LANES), emit


def _polynomial(coefficients: tuple[float, ...]) -> Any:
    """Estrin's scheme, lowest power first. Its short chains run side by side, unlike Horner's."""

    @intrinsic
    def evaluate(typingctx: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            add, times = _arithmetic("fadd"), _arithmetic("fmul")
            terms, power = [VECTOR([each] * WIDTH) for each in coefficients[1:]], args[0]
            while len(terms) > 1:
                pairs = zip(terms[::2], terms[1::2], strict=False)
                joined = [add(builder, low, times(builder, high, power)) for low, high in pairs]
                terms, power = joined + terms[2 * len(joined) :], times(builder, power, power)
            # The first term is added last, which keeps the last digit.
            return add(
                builder, VECTOR([coefficients[0]] * WIDTH), times(builder, terms[0], args[0])
            )

        return LANES(LANES), emit

    return evaluate


_exp_series, _atanh_series = _polynomial(_EXP_SERIES), _polynomial(_ATANH_SERIES)


def _exp(value: Any) -> Any:
    """2^k e^r with |r| <= ln(2)/2. The C library's exp would take the lanes one at a time."""
    value = np.minimum(np.maximum(value, -700.0), 700.0)
    rounded = value * (1 / math.log(2)) + _ROUNDER
    whole = rounded - _ROUNDER
    rest = value - whole * _LN2_HIGH - whole * _LN2_LOW
    return _exp_series(rest) * _power_of_two(rounded)


def _log(value: Any) -> Any:
    """k ln(2) + 2 atanh((m - 1)/(m + 1)) for a positive 2^k m, with m within √2 of 1."""
    whole = _binary_exponent(value * math.sqrt(2)) - (_ROUNDER + 1023)
    mantissa = value * _power_of_two(_ROUNDER - whole)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return whole * math.log(2) + _atanh_series(ratio * ratio) * ratio


def _implement(function: Any, body: Callable[[Any], Any]) -> None:
    def choose(value: Any) -> Any:
        return body if value == LANES else None

    overload(function, strict=False, jit_options={"forceinline": True})(choose)


_implement(np.exp, _exp)
_implement(np.log, _log)
