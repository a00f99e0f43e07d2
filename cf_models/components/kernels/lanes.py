"""Numba types of eight doubles or sixteen singles, which LLVM maps to whatever vector registers the machine has.

A recursion over days cannot be vectorized as it stands. So the series is cut into consecutive segments, a
lane each, and a *row* holds one day of every segment. Lanes take + - * / with each other and with numbers.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH, SINGLE_WIDTH = 8, 16
RANK_WIDTH = 16
Lanes = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)
_FUSED = ("contract",)
_ONE_BITS, _ROOT_HALF_BITS, _TWO_TO_52_BITS = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x4330000000000000


class LanesType(types.Type):
    def __init__(self, element: types.Float) -> None:
        super().__init__(name=f"Lanes({element})")
        self.element = element

    @property
    def vector(self) -> ir.VectorType:
        return _DOUBLES if self.element == types.float64 else ir.VectorType(ir.FloatType(), SINGLE_WIDTH)


_LANES = LanesType(types.float64)


def _lanes_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, LanesType)), None)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def _repeat(builder: Any, value: Any, width: int = WIDTH) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, width), None))


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * WIDTH)


def _doubles(value: float) -> Any:
    return ir.Constant(_DOUBLES, [value] * WIDTH)


def _as_lanes(context: Any, builder: Any, lanes: LanesType, kind: Any, value: Any) -> Any:
    if kind == lanes:
        return value
    return _repeat(builder, context.cast(builder, value, kind, lanes.element), lanes.vector.count)


def _lowering(emit: Callable[..., Any], lanes: LanesType = _LANES) -> Callable[..., Any]:
    """Call `emit` with arrays as pointers to their data, and floats repeated across the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                assert kind.layout == "C"
                return context.make_array(kind)(context, builder, value).data
            return _as_lanes(context, builder, lanes, kind, value) if isinstance(kind, types.Float) else value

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
        return lambda left, right: _lanes_among(left, right)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        operands = (_as_lanes(context, builder, signature.return_type, *pair) for pair in pairs)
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
def repeat_single(typing: Any, value: Any) -> Any:
    kind = LanesType(types.float32)
    return kind(types.float32), _lowering(lambda builder, lanes: lanes, kind)


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """As many consecutive elements as there are lanes, whatever the array's shape."""
    assert isinstance(array.dtype, types.Float)
    kind = LanesType(array.dtype)
    return kind(array, types.intp), _lowering(lambda b, data, at: b.load(_row(b, data, at, kind.vector), align=4))


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(builder: Any, data: Any, at: Any, lanes: Any) -> None:
        builder.store(lanes, _row(builder, data, at, lanes.type), align=4)

    kind = LanesType(array.dtype)
    assert isinstance(array.dtype, types.Float) and _lanes_among(value, kind) == kind
    return types.none(array, types.intp, value), _lowering(emit, kind)


@intrinsic
def gather(typing: Any, table: Any, indices: Any, row: Any) -> Any:
    """The entries of `table` at a row of `indices`."""
    kind = LanesType(table.dtype)

    def emit(builder: Any, entries: Any, positions: Any, at: Any) -> Any:
        result, first = kind.vector(None), builder.gep(positions, [builder.mul(at, at.type(kind.vector.count))])
        for index in map(_INDEX, range(kind.vector.count)):
            entry = builder.gep(entries, [builder.load(builder.gep(first, [index]))])
            result = builder.insert_element(result, builder.load(entry), index)
        return result

    return kind(table, indices, types.intp), _lowering(emit)


@intrinsic
def lane(typing: Any, value: Any, index: Any) -> Any:
    return value.element(value, types.intp), _lowering(lambda builder, lanes, at: builder.extract_element(lanes, at))


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    kind = _lanes_among(left, right)
    emit = _lowering(lambda builder, a, b, yes, no: builder.select(builder.fcmp_ordered("<", a, b), yes, no), kind)
    return kind(left, right, then, otherwise), emit


@intrinsic
def any_less(typing: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(a.type.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(left, right), _lowering(emit, _lanes_among(left, right))


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    name = f"llvm.sqrt.v{value.vector.count}f{value.element.bitwidth}"
    return value(value), _lowering(lambda builder, lanes: _call(builder, name, lanes))


@intrinsic
def polynomial(typing: Any, value: Any, coefficients: Any) -> Any:
    """Lowest power first. Estrin's scheme, whose chain of dependent steps is shorter than Horner's."""

    def emit(builder: Any, power: Any, packed: Any) -> Any:
        numbers = (builder.fptrunc(term, power.type.element) for term in cgutils.unpack_tuple(builder, packed))
        terms = [_repeat(builder, number, power.type.count) for number in numbers]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            joined = [builder.fadd(a, builder.fmul(b, power, flags=_FUSED), flags=_FUSED) for a, b in pairs]
            terms, power = joined + terms[2 * len(joined) :], builder.fmul(power, power)
        return terms[0]

    return value(value, coefficients), _lowering(emit)


@intrinsic
def shift_exponent(typing: Any, value: Any, shift: Any) -> Any:
    """Multiply by 2^k, where k is the integer in the low bits of `shift`."""

    def emit(builder: Any, lanes: Any, by: Any) -> Any:
        words = ir.VectorType(ir.IntType(value.element.bitwidth), lanes.type.count)
        moved = builder.shl(builder.bitcast(by, words), words(np.finfo(value.element.name).nmant))
        return builder.bitcast(builder.add(builder.bitcast(lanes, words), moved), lanes.type)

    return value(value, value), _lowering(emit)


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
