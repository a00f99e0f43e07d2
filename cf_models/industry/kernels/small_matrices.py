"""Products of small square matrices, a row to a vector register.

BLAS is slow at this size and numba does not vectorize such short loops, so these emit the instructions. `size` is
a tuple whose length is the matrices' order. Arrays are C-contiguous float64, and a result may overwrite an input.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_FLAGS = ("contract",)
_INDEX = ir.IntType(32)


class _Emitter:
    def __init__(self, context: Any, builder: ir.IRBuilder, order: int) -> None:
        self.context, self.builder, self.order = context, builder, order
        self.vector = ir.VectorType(ir.DoubleType(), order)

    def _address(self, data: ir.Value, row: int) -> ir.Value:
        return self.builder.bitcast(self.builder.gep(data, [_INDEX(row * self.order)]), self.vector.as_pointer())

    def rows(self, data: ir.Value, count: int) -> list[ir.Value]:
        return [self.builder.load(self._address(data, row), align=8, typ=self.vector) for row in range(count)]

    def store(self, data: ir.Value, rows: list[ir.Value]) -> None:
        for index, row in enumerate(rows):
            self.builder.store(row, self._address(data, index), align=8)

    def entry(self, data: ir.Value, index: int) -> ir.Value:
        return self.builder.load(self.builder.gep(data, [_INDEX(index)]))

    def scaled(self, weight: ir.Value, row: ir.Value, plus: ir.Value | None = None) -> ir.Value:
        first = self.builder.insert_element(self.vector(None), weight, _INDEX(0))
        spread = self.builder.shuffle_vector(first, first, ir.VectorType(_INDEX, self.order)(None))
        term = self.builder.fmul(spread, row, flags=_FLAGS)
        return term if plus is None else self.builder.fadd(plus, term, flags=_FLAGS)

    def products(self, left: ir.Value, right: ir.Value, totals: list[Any]) -> list[ir.Value]:
        """As many rows of left times right as there are `totals`, each added to its own unless that is None."""
        for j, row in enumerate(self.rows(right, self.order)):
            totals = [self.scaled(self.entry(left, i * self.order + j), row, total) for i, total in enumerate(totals)]
        return totals


def _emitting(emit: Callable[..., None], size: Any, *operands: Any) -> Any:
    """The signature and code of an intrinsic. `emit` gets each array as the address of its data."""
    arrays = [kind for kind in operands if isinstance(kind, types.Array)]
    if any(kind.layout != "C" or kind.dtype != types.float64 for kind in arrays):
        return None

    def generate(context: Any, builder: ir.IRBuilder, _: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if kind in arrays else value
            for kind, value in zip(operands, arguments[1:], strict=True)
        ]
        emit(_Emitter(context, builder, len(size)), *values)
        return context.get_dummy_value()

    return types.void(size, *operands), generate


@intrinsic
def product(_: Any, size: Any, out: Any, left: Any, right: Any) -> Any:
    """out = left right."""
    return _emitting(lambda e, o, a, b: e.store(o, e.products(a, b, [None] * e.order)), size, out, left, right)


@intrinsic
def add_product(_: Any, size: Any, out: Any, base: Any, left: Any, right: Any) -> Any:
    """out = base + left right."""
    return _emitting(
        lambda e, o, c, a, b: e.store(o, e.products(a, b, e.rows(c, e.order))), size, out, base, left, right
    )


@intrinsic
def transform(_: Any, size: Any, out: Any, row: Any, matrix: Any) -> Any:
    """out = row matrix."""
    return _emitting(lambda e, o, a, b: e.store(o, e.products(a, b, [None])), size, out, row, matrix)


@intrinsic
def add_outer(_: Any, size: Any, out: Any, weight: Any, column: Any, row: Any) -> Any:
    """out += weight column row'."""

    def emit(e: _Emitter, out: ir.Value, weight: ir.Value, column: ir.Value, row: ir.Value) -> None:
        weighted = e.scaled(weight, e.rows(row, 1)[0])
        e.store(out, [e.scaled(e.entry(column, i), weighted, old) for i, old in enumerate(e.rows(out, e.order))])

    return _emitting(emit, size, out, weight, column, row)


@intrinsic
def add_row(_: Any, size: Any, out: Any, base: Any, weight: Any, row: Any) -> Any:
    """out = base + weight row."""

    def emit(e: _Emitter, out: ir.Value, base: ir.Value, weight: ir.Value, row: ir.Value) -> None:
        e.store(out, [e.scaled(weight, e.rows(row, 1)[0], e.rows(base, 1)[0])])

    return _emitting(emit, size, out, base, weight, row)
