"""Vector code that hashes many windows of a text at once, or many bytes of a phrase."""

from typing import Any

from pfp._kernels.intrinsics import address_of, cgutils, ir, shuffled, spread, types
from pfp._kernels.jit import intrinsic

WINDOWS, HASHED_BYTES = 32, 64
_KEYS = [pow(0x2545F4914F6CDD1D, lane + 1, 2**63 - 25) for lane in range(HASHED_BYTES // 8)]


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


def _zero_padded(
    context: Any, builder: Any, text_type: Any, text: Any, start: Any, count: Any
) -> Any:
    """The first `count` bytes from text[start] on, and zeros. Nothing beyond the text is read."""
    word, lanes = ir.IntType(64), ir.VectorType(ir.IntType(8), HASHED_BYTES)
    size = context.make_array(text_type)(context, builder, text).nitems
    address = address_of(context, builder, text_type, text, start, 1)
    with builder.if_else(
        builder.icmp_signed("<=", builder.add(start, word(HASHED_BYTES)), size), likely=True
    ) as (within, at_the_end):
        with within:
            pointer = builder.bitcast(address, lanes.as_pointer())
            far_from_end = builder.load(pointer, align=1), builder.block
        with at_the_end:
            copied = cgutils.alloca_once(builder, lanes, zfill=True)
            cgutils.raw_memcpy(builder, copied, address, count, 1)
            near_end = builder.load(copied), builder.block
    loaded = builder.phi(lanes)
    loaded.add_incoming(*far_from_end)
    loaded.add_incoming(*near_end)
    is_wanted = builder.icmp_signed(
        "<", lanes(list(range(HASHED_BYTES))), spread(builder, count, lanes)
    )
    return builder.select(is_wanted, loaded, lanes(0))


@intrinsic
def hash_of_block(_typing: Any, text: Any, start: Any, count: Any) -> Any:
    """Of 1 to HASHED_BYTES bytes, without a branch: a sum of the products of keyed half words."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(ir.IntType(64), len(_KEYS))
        words = builder.bitcast(_zero_padded(context, builder, text, *arguments), wide)
        keyed = builder.xor(words, wide(_KEYS))
        products = builder.mul(builder.and_(keyed, wide(2**32 - 1)), builder.lshr(keyed, wide(32)))
        terms = builder.add(products, words)  # in case that one half is zero
        while (half := terms.type.count // 2) >= 1:
            halves = (shuffled(builder, terms, terms, [*range(at, at + half)]) for at in (0, half))
            terms = builder.add(*halves)
        return builder.extract_element(terms, ir.IntType(32)(0))

    return types.uint64(text, types.int64, types.int64), generate
