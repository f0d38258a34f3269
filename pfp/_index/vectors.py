"""Vector code for the runs in one block. LLVM fits it to whichever vector unit there is.

A block is loaded as lanes of 16 or 32 bits, and its header's lanes are cleared. Each of the others
is a run: its length times 8 plus its digit. Summing the lengths gives every run's end at once.
"""

from collections.abc import Callable
from typing import Any

from pfp._kernels.intrinsics import address_of, cgutils, ir, shuffled, spread, types
from pfp._kernels.jit import intrinsic

BLOCK_BYTES, HEADER_BYTES, DIGIT_BITS = 64, 16, 3


class _Runs:
    def __init__(self, builder: Any, address: Any, bits: int) -> None:
        self._builder, self._count = builder, 8 * BLOCK_BYTES // bits
        self._lane = ir.IntType(bits)
        self._type = ir.VectorType(self._lane, self._count)
        header = 8 * HEADER_BYTES // bits
        lanes = builder.load(builder.bitcast(address, self._type.as_pointer()), align=1)
        lanes = builder.and_(lanes, self._type([0] * header + [-1] * (self._count - header)))
        self.digits = builder.and_(lanes, self._type((1 << DIGIT_BITS) - 1))
        self.lengths = self.ends = builder.lshr(lanes, self._type(DIGIT_BITS))
        for step in range(self._count.bit_length() - 1):
            places = [self._count + lane - (1 << step) for lane in range(self._count)]
            self.ends = builder.add(self.ends, shuffled(builder, self._type(0), self.ends, places))

    def below(self, digit: Any, offset: Any) -> Any:
        """How often a digit occurs before an offset."""
        builder = self._builder
        starts = builder.sub(self.ends, self.lengths)
        reached = self._call("usub.sat", self._type, spread(builder, offset, self._type), starts)
        return self._sum(
            "==", self.digits, digit, self._call("umin", self._type, reached, self.lengths)
        )

    def passed(self, offset: Any) -> Any:
        """How many lanes, the header's too, end at or before an offset."""
        ended = self._where("<=", self.ends, offset)
        return self._builder.zext(self._builder.ctpop(ended), ir.IntType(64))

    def is_edge(self, offset: Any) -> Any:
        """Whether an offset is the first or the last of its run."""
        following = self._builder.add(offset, offset.type(1))
        edges = self._builder.or_(*(self._where("==", self.ends, at) for at in (offset, following)))
        return self._builder.icmp_unsigned("!=", edges, edges.type(0))

    def _where(self, relation: str, lanes: Any, number: Any) -> Any:
        """A bit for each lane."""
        builder = self._builder
        holds = builder.icmp_unsigned(relation, lanes, spread(builder, number, self._type))
        return builder.bitcast(holds, ir.IntType(self._count))

    def _sum(self, relation: str, lanes: Any, number: Any, terms: Any) -> Any:
        builder = self._builder
        holds = builder.icmp_unsigned(relation, lanes, spread(builder, number, self._type))
        terms = builder.select(holds, terms, self._type(0))
        return builder.zext(self._call("vector.reduce.add", self._lane, terms), ir.IntType(64))

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        function = cgutils.get_or_insert_function(
            self._builder.module,
            ir.FunctionType(result, [self._type] * len(arguments)),
            f"llvm.{name}.v{self._count}{self._lane}",
        )
        return self._builder.call(function, arguments)


def _load(context: Any, builder: Any, blocks: Any, arguments: Any, bits: int) -> _Runs:
    return _Runs(
        builder, address_of(context, builder, blocks, arguments[0], arguments[1], BLOCK_BYTES), bits
    )


def _counter(bits: int) -> Callable[..., tuple[int, int]]:
    @intrinsic
    def count(_typing: Any, blocks: Any, at: Any, digit: Any, low: Any, high: Any) -> Any:
        """How often a digit occurs before each of two offsets, in the block at blocks[at]."""

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            runs = _load(context, builder, blocks, arguments, bits)
            counts = [runs.below(arguments[2], offset) for offset in arguments[3:]]
            return context.make_tuple(builder, signature.return_type, counts)

        return types.UniTuple(types.int64, 2)(blocks, *[types.int64] * 4), generate

    return count


def _finder(bits: int) -> Callable[..., int]:
    @intrinsic
    def find(_typing: Any, blocks: Any, at: Any, offset: Any) -> Any:
        """The lane of the run that holds an offset, in the block at blocks[at]."""

        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return _load(context, builder, blocks, arguments, bits).passed(arguments[2])

        return types.int64(blocks, types.int64, types.int64), generate

    return find


def _reader(bits: int) -> Callable[..., tuple[int, int, bool]]:
    @intrinsic
    def read(_typing: Any, blocks: Any, at: Any, offset: Any) -> Any:
        """The digit at an offset, how often it occurs before, and `is_edge`."""

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            runs, word = _load(context, builder, blocks, arguments, bits), ir.IntType(64)
            byte = builder.mul(runs.passed(arguments[2]), word(bits // 8))
            byte = builder.add(arguments[1], builder.and_(byte, word(BLOCK_BYTES - 1)))
            lane = builder.load(address_of(context, builder, blocks, arguments[0], byte, 1))
            digit = builder.and_(builder.zext(lane, word), word((1 << DIGIT_BITS) - 1))
            answers = digit, runs.below(digit, arguments[2]), runs.is_edge(arguments[2])
            return context.make_tuple(builder, signature.return_type, answers)

        answer = types.Tuple((types.int64, types.int64, types.boolean))
        return answer(blocks, types.int64, types.int64), generate

    return read


read_short, read_long = _reader(16), _reader(32)
count_short, count_long = _counter(16), _counter(32)
find_short, find_long = _finder(16), _finder(32)
