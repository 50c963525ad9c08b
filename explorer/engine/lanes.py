"""A numba type that holds one float32 for each of sixteen shots, or for a shot that is decoded alone.

LLVM maps it onto whatever vector registers the CPU has. Every operation is plain IEEE arithmetic, lane by lane, so a
shot's result depends on neither its lane, the number of lanes nor the CPU. A comparison gives a mask: an integer with
one bit for each lane. Code is compiled for the arrays that it is given: [row, lane] for sixteen, and [row] for one.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba.extending
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from explorer.support.jit import inlined

WIDTH = 16
ALL_LANES = (1 << WIDTH) - 1

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_INT32 = ir.IntType(32)
_intrinsic: Any = numba.extending.intrinsic


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"lanes{width}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.width))


def lane_array(rows: int, fill: float, *, alone: bool) -> np.ndarray:
    """A value for each row and lane. Sixteen lanes fill one cache line."""
    if alone:
        return np.full(rows, fill, np.float32)
    spare = np.full((rows + 1) * WIDTH, fill, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


def _lanes_of(*kinds: Any) -> Any:
    """The type of the first argument that is lanes, or an array of them."""
    for kind in kinds:
        if isinstance(kind, types.Array):
            return _LanesType(WIDTH if kind.ndim == 2 else 1)
        if isinstance(kind, _LanesType):
            return kind
    return None


def _vectors(context: Any, builder: Any, lanes: _LanesType, kinds: Any, values: Any) -> list[Any]:
    """Arguments as vectors; a plain number is copied into every lane."""
    vectors = []
    for kind, value in zip(kinds, values, strict=True):
        if kind != lanes:
            empty = context.get_value_type(lanes)(None)
            first = builder.insert_element(empty, context.cast(builder, value, kind, types.float32), _INT32(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INT32, lanes.width)(None))
        vectors.append(value)
    return vectors


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda c, builder, s, args: emit(builder, *_vectors(c, builder, _lanes_of(*s.args), s.args, args))


def _unary(emit: Callable[..., Any]) -> Any:
    return _intrinsic(lambda _, a: (a(a), _lowering(emit)))


def _binary(emit: Callable[..., Any], result: Any = None) -> Any:
    return _intrinsic(lambda _, a, b: ((result or _lanes_of(a, b))(a, b), _lowering(emit)))


def _define_operator(symbol: Any, emit: Callable[..., Any]) -> None:
    @templates.infer_global(symbol)
    class _Typing(templates.AbstractTemplate):
        def generic(self, args: Any, _: Any) -> Any:
            return _lanes_of(*args)(*args) if any(isinstance(kind, _LanesType) for kind in args) else None

    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *kinds)(_lowering(emit))


_define_operator(operator.add, ir.IRBuilder.fadd)
_define_operator(operator.sub, ir.IRBuilder.fsub)
_define_operator(operator.mul, ir.IRBuilder.fmul)
_define_operator(operator.truediv, ir.IRBuilder.fdiv)


def _each(like: Any, value: int) -> ir.Constant:
    return ir.VectorType(_INT32, like.type.count)([value] * like.type.count)


def _bits(builder: Any, x: Any) -> Any:
    return builder.bitcast(x, _each(x, 0).type)


def _exceeds(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(a.type.count)), ir.IntType(WIDTH))


negate = _unary(ir.IRBuilder.fneg)
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
exceeds = _binary(_exceeds, types.uint16)
first_lane = _intrinsic(lambda _, a: (types.float32(a), _lowering(lambda b, x: b.extract_element(x, _INT32(0)))))

# A positive x is mantissa(x) · 2^exponent(x), with the mantissa in [1, 2).
mantissa = _unary(
    lambda b, x: b.bitcast(b.or_(b.and_(_bits(b, x), _each(x, 0x007FFFFF)), _each(x, 0x3F800000)), x.type)
)
exponent = _unary(lambda b, x: b.sitofp(b.sub(b.lshr(_bits(b, x), _each(x, 23)), _each(x, 127)), x.type))
inverse_power = _unary(  # 2^−exponent(x).
    lambda b, x: b.bitcast(b.sub(_each(x, 0x7F000000), b.and_(_bits(b, x), _each(x, 0x7F800000))), x.type)
)
two_to_the = _unary(
    lambda b, x: b.bitcast(b.shl(b.add(b.fptosi(x, _each(x, 0).type), _each(x, 127)), _each(x, 23)), x.type)
)


@_intrinsic
def splat(_: Any, value: Any, like: Any) -> Any:
    """`value` in as many lanes as `like` has."""
    return _lanes_of(like)(value, like), lambda c, b, s, a: _vectors(c, b, s.return_type, s.args[:1], a[:1])[0]


@_intrinsic
def select(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    lanes = _lanes_of(chosen, otherwise)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(context.cast(builder, args[0], signature.args[0], types.uint16), ir.IntType(lanes.width))
        flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes.width))
        return builder.select(flags, *_vectors(context, builder, lanes, signature.args[1:], args[1:]))

    return lanes(mask, chosen, otherwise), emit


def _address(context: Any, builder: Any, signature: Any, args: Any, indices: int) -> Any:
    """Of (array, row) or of (array, row, lane)."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    row, *lane = (context.cast(builder, args[i], signature.args[i], types.int64) for i in range(1, 1 + indices))
    start = builder.gep(array.data, [builder.mul(row, row.type(_lanes_of(signature.args[0]).width))])
    if lane:
        return builder.gep(start, lane)
    return builder.bitcast(start, context.get_value_type(_lanes_of(signature.args[0])).as_pointer())


def _loading(indices: int) -> Callable[..., Any]:
    return lambda c, b, s, a: b.load(_address(c, b, s, a, indices), align=4, typ=c.get_value_type(s.return_type))


def _storing(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[-1], _address(context, builder, signature, args, len(args) - 2), align=4)
    return context.get_dummy_value()


load = _intrinsic(lambda _, array, row: (_lanes_of(array)(array, row), _loading(1)))
store = _intrinsic(lambda _, array, row, value: (types.none(array, row, _lanes_of(array)), _storing))
load_lane = _intrinsic(lambda _, array, row, lane: (types.float32(array, row, lane), _loading(2)))
store_lane = _intrinsic(lambda _, array, row, lane, value: (types.none(array, row, lane, types.float32), _storing))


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
