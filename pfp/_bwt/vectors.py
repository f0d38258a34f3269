"""Vector code that looks at 64 bytes of DNA at once, and gives a bit for each."""

from functools import reduce
from typing import Any

from pfp._kernels.intrinsics import address_of, ir, shuffled, spread, types
from pfp._kernels.jit import intrinsic

VECTOR, PREFIX = 64, 4  # bytes


def _type() -> Any:
    return ir.VectorType(ir.IntType(8), VECTOR)


def _load(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    address = address_of(context, builder, array_type, array, index, VECTOR)
    return builder.load(builder.bitcast(address, _type().as_pointer()), align=1)


def _within(builder: Any, prefixes: Any, low: Any, high: Any) -> Any:
    lowest, highest = spread(builder, low, _type()), spread(builder, high, _type())
    holds = builder.icmp_unsigned("<=", builder.sub(prefixes, lowest), builder.sub(highest, lowest))
    return builder.bitcast(holds, ir.IntType(VECTOR))


@intrinsic
def bases_among(_typing: Any, array: Any, index: Any) -> Any:
    """Which of the bytes from array[index] on are A, C, G or T."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes = _load(context, builder, array, *arguments)
        tests = (builder.icmp_unsigned("==", lanes, _type()(base)) for base in b"ACGT")
        return builder.bitcast(reduce(builder.or_, tests), ir.IntType(VECTOR))

    return types.int64(array, types.int64), generate


@intrinsic
def bits_of_bases(_typing: Any, array: Any, index: Any) -> Any:
    """The 32 bases from array[index] on as a uint64, the first highest."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        fours, address = (
            ir.VectorType(ir.IntType(32), 8),
            address_of(context, builder, array, arguments[0], arguments[1], 32),
        )
        given = builder.load(builder.bitcast(address, fours.as_pointer()), align=1)
        # Bits 1 and 2 tell the bases apart. The product gathers four in its top byte.
        codes = builder.xor(builder.lshr(given, fours(1)), builder.lshr(given, fours(2)))
        gathered = builder.mul(builder.and_(codes, fours(0x03030303)), fours(0x40100401))
        tops = builder.trunc(builder.lshr(gathered, fours(24)), ir.VectorType(ir.IntType(8), 8))
        return builder.bswap(builder.bitcast(tops, ir.IntType(64)))

    return types.uint64(array, types.int64), generate


@intrinsic
def prefixes_within(_typing: Any, array: Any, index: Any, low: Any, high: Any) -> Any:
    """Where, from array[index] on, the next four bases as a byte lie from `low` to `high`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        gray = _type()(0)  # bits 1 and 2 of A, C, G and T count from 0 to 3 in Gray code
        for offset in range(PREFIX):
            at = builder.add(arguments[1], ir.IntType(64)(offset))
            bits = builder.lshr(_load(context, builder, array, arguments[0], at), _type()(1))
            gray = builder.or_(builder.shl(gray, _type()(2)), builder.and_(bits, _type()(3)))
        prefixes = builder.xor(gray, builder.and_(builder.lshr(gray, _type()(1)), _type()(0x55)))
        return _within(builder, prefixes, *arguments[2:])

    return types.int64(array, types.int64, types.int64, types.int64), generate


@intrinsic
def packed_prefixes_within(_typing: Any, words: Any, index: Any, low: Any, high: Any) -> Any:
    """The same for packed bases, from words[index] on."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(ir.IntType(64), 8)
        given = builder.bitcast(_load(context, builder, words, *arguments[:2]), wide)

        def picked(vector: Any, places: list[int]) -> Any:
            return shuffled(builder, vector, vector, places)

        # Each word is moved by 0 to 3 bases, after which each byte is the prefix at some place.
        upper = builder.shl(picked(given, [0] * 4 + [1] * 4), wide([0, 2, 4, 6] * 2))
        halved = builder.lshr(picked(given, [1] * 4 + [2] * 4), wide(1))
        moved = builder.or_(upper, builder.lshr(halved, wide([63, 61, 59, 57] * 2)))
        places = [at // 32 * 32 + at % 4 * 8 + 7 - at % 32 // 4 for at in range(VECTOR)]
        return _within(builder, picked(builder.bitcast(moved, _type()), places), *arguments[2:])

    return types.int64(words, types.int64, types.int64, types.int64), generate
