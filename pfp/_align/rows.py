"""Vector code for one row of Gotoh's recurrence. LLVM fits it to whichever vector unit there is.

A lane is a diagonal. So a cell's diagonal neighbour lies in the same lane of the row before, the
cell above it in the next lane of that row, and the cell to its left one lane back in its own.
"""

from typing import Any

from pfp._kernels.intrinsics import address_of, cgutils, ir, shuffled, spread, types
from pfp._kernels.jit import intrinsic

MATCH, MISMATCH, GAP_OPEN, GAP_EXTEND = 2, 3, 5, 2  # those of `blastn -task blastn`
WIDTH = 128
DEAD = -(1 << 14)  # with room to fall further in 16 bits
# A cell's trace: where its score comes from, and whether each kind of gap there is a longer one.
FROM_ABOVE, FROM_LEFT, ABOVE_GOES_ON, LEFT_GOES_ON = 1, 2, 4, 8


class _Lanes:
    def __init__(self, builder: Any) -> None:
        self._builder = builder
        self.scores, self.bytes = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (16, 8))

    def pointer(self, address: Any, kind: Any) -> Any:
        return self._builder.bitcast(address, kind.as_pointer())

    def moved(self, lanes: Any, by: int) -> Any:
        """Lane i gets lane i + by, or DEAD."""
        places = [lane + by if 0 <= lane + by < WIDTH else WIDTH for lane in range(WIDTH)]
        return shuffled(self._builder, lanes, self.scores(DEAD), places)

    def plus(self, lanes: Any, numbers: Any) -> Any:
        return self._builder.add(lanes, self.scores(numbers))

    def above(self, one: Any, other: Any) -> Any:
        return self._builder.icmp_signed(">", one, other)

    def larger(self, one: Any, other: Any) -> Any:
        return self._builder.select(self.above(one, other), one, other)

    def largest(self, lanes: Any) -> Any:
        kind = ir.FunctionType(self.scores.element, [self.scores])
        name = f"llvm.vector.reduce.smax.v{WIDTH}i16"
        function = cgutils.get_or_insert_function(self._builder.module, kind, name)
        return self._builder.sext(self._builder.call(function, [lanes]), ir.IntType(64))

    def flags(self, conditions: dict[int, Any]) -> Any:
        flags = self.bytes(0)
        for flag, holds in conditions.items():
            flags = self._builder.or_(
                flags, self._builder.select(holds, self.bytes(flag), self.bytes(0))
            )
        return flags


@intrinsic
def next_row(_typing: Any, state: Any, bases: Any, letter: Any, last: Any, traces: Any) -> Any:
    """Advance `state`: the scores of a row, and then its best scores that end in a gap from above.

    Each lane compares its base with the letter, and those after `last` lie beyond the query.
    Returns the best score, and the best if each lane is charged MATCH for each lane before it.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes, word = _Lanes(builder), ir.IntType(64)

        def at(kind: Any, array: Any, argument: int, index: int = 0) -> Any:
            size = WIDTH * kind.element.width // 8
            address = address_of(context, builder, array, arguments[argument], word(index), size)
            return lanes.pointer(address, kind)

        scores_at, gapped_at = at(lanes.scores, state, 0), at(lanes.scores, state, 0, WIDTH)
        before = builder.load(scores_at, align=2)
        opened = lanes.plus(lanes.moved(before, 1), -GAP_OPEN)
        went_on = lanes.moved(builder.load(gapped_at, align=2), 1)
        above = lanes.plus(lanes.larger(went_on, opened), -GAP_EXTEND)
        own_bases = builder.load(at(lanes.bytes, bases, 1), align=1)
        is_same = builder.icmp_signed("==", own_bases, spread(builder, arguments[2], lanes.bytes))
        gains = builder.select(is_same, lanes.scores(MATCH), lanes.scores(-MISMATCH))
        diagonal = builder.add(before, gains)
        direct = lanes.larger(diagonal, above)

        # Credit each lane the cost of a gap up to it: gaps from the left are a running maximum.
        neighbour = lanes.moved(lanes.plus(direct, [GAP_EXTEND * i for i in range(WIDTH)]), -1)
        running = neighbour
        for step in range(WIDTH.bit_length() - 1):
            running = lanes.larger(running, lanes.moved(running, -(1 << step)))
        left = lanes.plus(running, [-GAP_OPEN - GAP_EXTEND * i for i in range(WIDTH)])

        numbers = lanes.scores(list(range(WIDTH)))
        is_beyond = lanes.above(numbers, spread(builder, arguments[3], lanes.scores))
        scores = builder.select(is_beyond, lanes.scores(DEAD), lanes.larger(direct, left))
        builder.store(scores, scores_at, align=2)
        builder.store(above, gapped_at, align=2)
        trace = {
            FROM_ABOVE: lanes.above(above, diagonal),
            FROM_LEFT: lanes.above(left, direct),
            ABOVE_GOES_ON: lanes.above(went_on, opened),
            LEFT_GOES_ON: lanes.above(running, neighbour),
        }
        builder.store(lanes.flags(trace), at(lanes.bytes, traces, 4), align=1)
        charged = lanes.plus(scores, [-MATCH * i for i in range(WIDTH)])
        return context.make_tuple(builder, result, [lanes.largest(scores), lanes.largest(charged)])

    result = types.UniTuple(types.int64, 2)
    return result(state, bases, types.int64, types.int64, traces), generate
