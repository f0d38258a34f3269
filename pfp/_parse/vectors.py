"""Vector code that hashes many windows of a text at once."""

from typing import Any

from pfp._kernels.intrinsics import address_of, ir, shuffled, spread, types
from pfp._kernels.jit import intrinsic

WINDOWS = 32


def _words(builder: Any, address: Any) -> Any:
    """The word that begins at each of the next bytes. Small shuffles compile to better code."""
    parts = []
    for offset in range(0, WINDOWS, 8):
        at = builder.gep(address, [ir.IntType(64)(offset)])
        lanes = builder.load(
            builder.bitcast(at, ir.VectorType(ir.IntType(8), 16).as_pointer()), align=1
        )
        places = [start + byte for start in range(8) for byte in range(8)]
        parts.append(
            builder.bitcast(
                shuffled(builder, lanes, lanes, places), ir.VectorType(ir.IntType(64), 8)
            )
        )
    while len(parts) > 1:
        both = list(range(2 * parts[0].type.count))
        parts = [*parts[2:], shuffled(builder, parts[0], parts[1], both)]
    return parts[0]


@intrinsic
def low_hashes(_typing: Any, text: Any, places: Any, factors: Any, mask: Any, most: Any) -> Any:
    """A bit for each shift of two places: whether their words, weighted, sum to at most `most`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        terms, wide = [], ir.VectorType(ir.IntType(64), WINDOWS)
        for which in range(2):
            place, factor = (builder.extract_value(pair, which) for pair in arguments[1:3])
            address = address_of(context, builder, text, arguments[0], place, WINDOWS + 8)
            words = builder.and_(_words(builder, address), spread(builder, arguments[3], wide))
            terms.append(builder.mul(words, spread(builder, factor, wide)))
        holds = builder.icmp_unsigned(
            "<=", builder.add(*terms), spread(builder, arguments[4], wide)
        )
        return builder.zext(builder.bitcast(holds, ir.IntType(WINDOWS)), ir.IntType(64))

    pairs = types.UniTuple(types.int64, 2), types.UniTuple(types.uint64, 2)
    return types.int64(text, *pairs, types.uint64, types.uint64), generate
