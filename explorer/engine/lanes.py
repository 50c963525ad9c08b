"""A numba type that holds one float32 for each of sixteen shots.

LLVM maps it onto whatever vector registers the CPU has. Every operation is plain IEEE arithmetic, lane by lane, so a
shot's result depends on neither its lane nor the CPU. A comparison gives a mask: an integer with one bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from explorer.compiling import inlined

WIDTH = 16
ALL_LANES = (1 << WIDTH) - 1

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_INT32 = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(_INT32, WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_MASK = ir.IntType(WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def lane_array(rows: int, fill: float) -> np.ndarray:
    """A [rows, lane] array whose rows each fill one cache line."""
    spare = np.full((rows + 1) * WIDTH, fill, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


def _each(value: int) -> ir.Constant:
    return _INTEGERS([value] * WIDTH)


def _vectors(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Arguments as vectors; a plain number is copied into every lane."""
    vectors = []
    for kind, value in zip(kinds, values, strict=True):
        if kind != _LANES:
            first = builder.insert_element(_FLOATS(None), context.cast(builder, value, kind, types.float32), _INT32(0))
            value = builder.shuffle_vector(first, first, _INTEGERS(None))
        vectors.append(value)
    return vectors


def _unary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, a: Any) -> Any:
        return _LANES(a), lambda c, builder, s, args: emit(builder, *_vectors(c, builder, s.args, args))

    return apply


def _binary(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return result(a, b), lambda c, builder, s, args: emit(builder, *_vectors(c, builder, s.args, args))

    return apply


def _define_operator(symbol: Any, apply: Any) -> None:
    # Numba compares these two signatures, annotations included, so they have none.
    overload(symbol, jit_options={"forceinline": True})(
        lambda a, b: (lambda a, b: apply(a, b)) if _LANES in (a, b) else None
    )


_define_operator(operator.add, _binary(lambda builder, a, b: builder.fadd(a, b)))
_define_operator(operator.sub, _binary(lambda builder, a, b: builder.fsub(a, b)))
_define_operator(operator.mul, _binary(lambda builder, a, b: builder.fmul(a, b)))
_define_operator(operator.truediv, _binary(lambda builder, a, b: builder.fdiv(a, b)))

splat = _unary(lambda builder, a: a)
negate = _unary(lambda builder, a: builder.fneg(a))
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
exceeds = _binary(lambda builder, a, b: builder.bitcast(builder.fcmp_ordered(">", a, b), _MASK), types.uint16)

# A positive x is mantissa(x) · 2^exponent(x), with the mantissa in [1, 2).
mantissa = _unary(
    lambda b, x: b.bitcast(b.or_(b.and_(b.bitcast(x, _INTEGERS), _each(0x007FFFFF)), _each(0x3F800000)), _FLOATS)
)
exponent = _unary(lambda b, x: b.sitofp(b.sub(b.lshr(b.bitcast(x, _INTEGERS), _each(23)), _each(127)), _FLOATS))
two_to_the = _unary(lambda b, x: b.bitcast(b.shl(b.add(b.fptosi(x, _INTEGERS), _each(127)), _each(23)), _FLOATS))


def _row_address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    row = context.cast(builder, args[1], signature.args[1], types.int64)
    return builder.bitcast(builder.gep(array.data, [builder.mul(row, row.type(WIDTH))]), _FLOATS.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    return _LANES(array, row), lambda c, b, s, a: b.load(_row_address(c, b, s, a), align=4, typ=_FLOATS)


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row_address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(array, row, _LANES), emit


@intrinsic
def select(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.bitcast(context.cast(builder, args[0], signature.args[0], types.uint16), _FLAGS)
        return builder.select(flags, *_vectors(context, builder, signature.args[1:], args[1:]))

    return _LANES(mask, chosen, otherwise), emit


@inlined
def clamp(x: Lanes, low: float, high: float) -> Lanes:
    return minimum(maximum(x, low), high)


@inlined
def log(x: Lanes) -> Lanes:
    """The natural logarithm, by the series of 2·atanh((m − 1)/(m + 1)) on the mantissa."""
    twos = exponent(x * 2.0**0.5)
    m = x * two_to_the(negate(twos))
    s = (m - 1.0) / (m + 1.0)
    t = s * s
    return twos * np.log(2.0) + s * (2.0 + t * (2 / 3 + t * (2 / 5 + t * (2 / 7 + t * (2 / 9)))))


@inlined
def exp(x: Lanes) -> Lanes:
    """The exponential, held within e^±70."""
    x = clamp(x, -70.0, 70.0)
    rounder = 1.5 * 2.0**23  # Adding it pushes the fraction out of a float32.
    twos = (x * (1 / np.log(2.0)) + rounder) - rounder
    r = x - twos * np.log(2.0)
    return two_to_the(twos) * (
        1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    )
