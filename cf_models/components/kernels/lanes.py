"""A numba type of eight doubles, which LLVM maps to whatever vector registers the machine has.

A recursion over days cannot be vectorized as it stands. So the series is cut into eight consecutive segments, a
lane each, and a *row* holds one day of every segment. Lanes take + - * / with each other and with numbers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
RANK_WIDTH = 16
Lanes = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)
_FUSED = ("contract",)
_ONE_BITS, _ROOT_HALF_BITS, _TWO_TO_52_BITS = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x4330000000000000


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _repeat(builder: Any, value: Any, width: int = WIDTH) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, width), None))


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * WIDTH)


def _doubles(value: float) -> Any:
    return ir.Constant(_DOUBLES, [value] * WIDTH)


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return value if kind == _LANES else _repeat(builder, context.cast(builder, value, kind, types.float64))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Call `emit` with arrays as pointers to their data, and floats repeated across the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                assert kind.layout == "C"
                return context.make_array(kind)(context, builder, value).data
            return _as_lanes(context, builder, kind, value) if isinstance(kind, types.Float) else value

        result = emit(builder, *map(prepared, signature.args, values))
        return context.get_dummy_value() if result is None else result

    return lower


def _row(builder: Any, data: Any, row: Any, vector: Any = _DOUBLES) -> Any:
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _call(builder: Any, name: str, value: Any) -> Any:
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(value.type, [value.type]), name)
    return builder.call(function, [value])


def _define_operator(function: Any, instruction: str) -> None:
    @type_callable(function)
    def typing(context: Any) -> Any:
        return lambda left, right: _LANES if _LANES in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = (_as_lanes(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        return getattr(builder, instruction)(*operands, flags=_FUSED)

    for kinds in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *kinds)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, f"i{_name}"), _instruction)


@intrinsic
def repeat(typing: Any, value: Any) -> Any:
    return _LANES(types.float64), _lowering(lambda builder, lanes: lanes)


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Elements 8 row to 8 row + 7 of an array of doubles, whatever its shape."""
    assert array.dtype == types.float64
    return _LANES(array, types.intp), _lowering(lambda b, data, at: b.load(_row(b, data, at), align=8))


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(builder: Any, data: Any, at: Any, lanes: Any) -> None:
        builder.store(lanes, _row(builder, data, at), align=8)

    assert array.dtype == types.float64
    return types.none(array, types.intp, value), _lowering(emit)


@intrinsic
def gather(typing: Any, table: Any, indices: Any, row: Any) -> Any:
    """The entries of `table` at a row of `indices`."""

    def emit(builder: Any, entries: Any, positions: Any, at: Any) -> Any:
        result, first = _doubles(0.0), builder.gep(positions, [builder.mul(at, at.type(WIDTH))])
        for index in map(_INDEX, range(WIDTH)):
            entry = builder.gep(entries, [builder.load(builder.gep(first, [index]))])
            result = builder.insert_element(result, builder.load(entry), index)
        return result

    return _LANES(table, indices, types.intp), _lowering(emit)


@intrinsic
def lane(typing: Any, value: Any, index: Any) -> Any:
    return types.float64(_LANES, types.intp), _lowering(lambda builder, lanes, at: builder.extract_element(lanes, at))


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    emit = _lowering(lambda builder, a, b, yes, no: builder.select(builder.fcmp_ordered("<", a, b), yes, no))
    return _LANES(left, right, then, otherwise), emit


@intrinsic
def any_less(typing: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(left, right), _lowering(emit)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _LANES(_LANES), _lowering(lambda builder, lanes: _call(builder, f"llvm.sqrt.v{WIDTH}f64", lanes))


@intrinsic
def polynomial(typing: Any, value: Any, coefficients: Any) -> Any:
    """Lowest power first. Estrin's scheme, whose chain of dependent steps is shorter than Horner's."""

    def emit(builder: Any, power: Any, packed: Any) -> Any:
        terms = [_repeat(builder, term) for term in cgutils.unpack_tuple(builder, packed)]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            joined = [builder.fadd(a, builder.fmul(b, power, flags=_FUSED), flags=_FUSED) for a, b in pairs]
            terms, power = joined + terms[2 * len(joined) :], builder.fmul(power, power)
        return terms[0]

    return _LANES(_LANES, coefficients), _lowering(emit)


@intrinsic
def shift_exponent(typing: Any, value: Any, shift: Any) -> Any:
    """Multiply by 2^k, where k is the integer in the low bits of `shift`."""

    def emit(builder: Any, lanes: Any, by: Any) -> Any:
        moved = builder.shl(builder.bitcast(by, _WORDS), _words(52))
        return builder.bitcast(builder.add(builder.bitcast(lanes, _WORDS), moved), _DOUBLES)

    return _LANES(_LANES, _LANES), _lowering(emit)


@intrinsic
def split_exponent(typing: Any, value: Any) -> Any:
    """(m, k) with m 2^k equal to a positive value, and m between the roots of a half and of two."""

    def emit(builder: Any, lanes: Any) -> Any:
        bits = builder.add(builder.bitcast(lanes, _WORDS), _words(_ONE_BITS - _ROOT_HALF_BITS))
        mantissa = builder.add(builder.and_(bits, _words(2**52 - 1)), _words(_ROOT_HALF_BITS))
        biased = builder.bitcast(builder.or_(builder.lshr(bits, _words(52)), _words(_TWO_TO_52_BITS)), _DOUBLES)
        exponent = builder.fsub(biased, _doubles(2.0**52 + 1023))
        return cgutils.pack_array(builder, [builder.bitcast(mantissa, _DOUBLES), exponent])

    return types.UniTuple(_LANES, 2)(_LANES), _lowering(emit)


@intrinsic
def rank(typing: Any, table: Any, row: Any, value: Any) -> Any:
    """How many of the sixteen int16 entries in a row of `table` lie below `value`."""

    def emit(builder: Any, data: Any, at: Any, number: Any) -> Any:
        entries = builder.load(_row(builder, data, at, ir.VectorType(number.type, RANK_WIDTH)), align=2)
        below = builder.icmp_signed("<", entries, _repeat(builder, number, RANK_WIDTH))
        return builder.ctpop(builder.zext(builder.bitcast(below, ir.IntType(RANK_WIDTH)), ir.IntType(64)))

    assert table.dtype == types.int16
    return types.uint64(table, types.intp, types.int16), _lowering(emit)


@intrinsic
def uniforms(typing: Any, streams: Any) -> Any:
    """A draw from (0, 1) in each lane. `streams` holds the four words of an SFC64 generator in each column."""

    def emit(builder: Any, data: Any) -> Any:
        places = [_row(builder, data, _INDEX(word), _WORDS) for word in range(4)]
        a, b, c, counter = (builder.load(place, align=8) for place in places)
        output = builder.add(builder.add(a, b), counter)
        rotated = builder.or_(builder.shl(c, _words(24)), builder.lshr(c, _words(40)))
        following = (
            builder.xor(b, builder.lshr(b, _words(11))),
            builder.add(c, builder.shl(c, _words(3))),
            builder.add(rotated, output),
            builder.add(counter, _words(1)),
        )
        for word, place in zip(following, places, strict=True):
            builder.store(word, place, align=8)
        one_to_two = builder.bitcast(builder.or_(builder.lshr(output, _words(12)), _words(_ONE_BITS)), _DOUBLES)
        return builder.fsub(one_to_two, _doubles(1 - 2.0**-53))

    return _LANES(streams), _lowering(emit)
