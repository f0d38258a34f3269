"""The machine operations that Numba has no Python syntax for. Only kernels call them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from pfp._kernels.jit import DeferredModule, inline, intrinsic

if TYPE_CHECKING:
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
else:
    ir, types, cgutils = map(DeferredModule, ("llvmlite.ir", "numba.types", "numba.core.cgutils"))

# A plain 64-bit integer. Numba would keep an unsigned type, or compile a callee for a literal.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


@inline
def low_bits(count: int) -> int:
    """A mask of 1 to 64 bits. The compiler assumes that signed sums and products never overflow."""
    return ~(-2 << (count - 1))


def address_of(
    context: Any, builder: Any, array_type: Any, array: Any, index: Any, size: int = 0
) -> Any:
    """The address of array[index]. With bounds checks on, `size` bytes from there are checked."""
    view = context.make_array(array_type)(context, builder, array)
    if size and context.enable_boundscheck:
        last = builder.add(index, ir.IntType(64)(8 * size // array_type.dtype.bitwidth - 1))
        for position in (index, last):
            cgutils.do_boundscheck(context, builder, position, view.nitems)
    return builder.bitcast(builder.gep(view.data, [index]), cgutils.voidptr_t)


def _address_of_range(context: Any, builder: Any, array_type: Any, place: Any, count: Any) -> Any:
    """Like `address_of` for an array and an index, where `count` items are to be checked."""
    array, index = place
    if context.enable_boundscheck:
        items = context.make_array(array_type)(context, builder, array).nitems
        with builder.if_then(builder.icmp_signed("!=", count, count.type(0))):
            last = builder.sub(count, count.type(1))
            cgutils.do_boundscheck(context, builder, index, items)
            cgutils.do_boundscheck(context, builder, last, builder.sub(items, index))
    return address_of(context, builder, array_type, array, index)


def shuffled(builder: Any, left: Any, right: Any, places: list[int]) -> Any:
    """The vector of these lanes, counted through both vectors."""
    return builder.shuffle_vector(left, right, ir.VectorType(ir.IntType(32), len(places))(places))


def spread(builder: Any, number: Any, vector_type: Any) -> Any:
    """The vector with a number's low bits in every lane."""
    narrow = builder.trunc(number, vector_type.element)
    first = builder.insert_element(vector_type(0), narrow, ir.IntType(32)(0))
    return shuffled(builder, first, first, [0] * vector_type.count)


@intrinsic
def load_word(_typing: Any, array: Any, index: Any) -> Any:
    """The 8 bytes that begin at array[index], as a little-endian uint64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = address_of(context, builder, signature.args[0], arguments[0], arguments[1], 8)
        return builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)

    return types.uint64(array, types.int64), generate


@intrinsic
def store_word(_typing: Any, array: Any, index: Any, word: Any) -> Any:
    """The inverse of `load_word`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = address_of(context, builder, signature.args[0], arguments[0], arguments[1], 8)
        builder.store(arguments[2], builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, types.uint64), generate


@intrinsic
def atomic_load(_typing: Any, array: Any, index: Any) -> Any:
    """array[index], which another thread may be storing: read once and whole, in no set order."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        size, item = array.dtype.bitwidth // 8, ir.IntType(array.dtype.bitwidth)
        address = address_of(context, builder, array, arguments[0], arguments[1], size)
        return builder.load_atomic(builder.bitcast(address, item.as_pointer()), "monotonic", size)

    return array.dtype(array, types.int64), generate


@intrinsic
def atomic_store(_typing: Any, array: Any, index: Any, _value: Any) -> Any:
    """The store that `atomic_load` may meet."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        size, value = array.dtype.bitwidth // 8, arguments[2]
        address = address_of(context, builder, array, arguments[0], arguments[1], size)
        pointer = builder.bitcast(address, value.type.as_pointer())
        builder.store_atomic(value, pointer, "monotonic", size)
        return context.get_dummy_value()

    return types.void(array, types.int64, array.dtype), generate


@intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start to load the cache line of flat element `index`, which may be out of bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = address_of(context, builder, signature.args[0], *arguments)
        flag = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def copy(_typing: Any, target: Any, at: Any, source: Any, start: Any, count: Any) -> Any:
    """target[at:at + count] = source[start:start + count], for one dtype. They may overlap."""
    if target.dtype != source.dtype:
        return None

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        destination = _address_of_range(context, builder, target, arguments[:2], arguments[4])
        origin = _address_of_range(context, builder, source, arguments[2:4], arguments[4])
        cgutils.raw_memmove(builder, destination, origin, arguments[4], target.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(target, types.int64, source, types.int64, types.int64), generate


@intrinsic
def equal(_typing: Any, left: Any, at: Any, right: Any, start: Any, count: Any) -> Any:
    """Whether two strings of `count` bytes are the same, by the C library's vector code."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        one = _address_of_range(context, builder, left, arguments[:2], arguments[4])
        other = _address_of_range(context, builder, right, arguments[2:4], arguments[4])
        verdict = ir.IntType(32)
        function_type = ir.FunctionType(
            verdict, [cgutils.voidptr_t, cgutils.voidptr_t, ir.IntType(64)]
        )
        function = cgutils.get_or_insert_function(builder.module, function_type, "memcmp")
        return builder.icmp_signed(
            "==", builder.call(function, [one, other, arguments[4]]), verdict(0)
        )

    return types.boolean(left, types.int64, right, types.int64, types.int64), generate


@intrinsic
def differing_bytes(_typing: Any, left: Any, at: Any, right: Any, start: Any) -> Any:
    """A bit for each of the 64 bytes from left[at] and right[start] on: whether the two differ."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer = ir.VectorType(ir.IntType(8), 64).as_pointer()
        one = address_of(context, builder, left, arguments[0], arguments[1], 64)
        other = address_of(context, builder, right, arguments[2], arguments[3], 64)
        both = (builder.load(builder.bitcast(own, pointer), align=1) for own in (one, other))
        return builder.bitcast(builder.icmp_unsigned("!=", *both), ir.IntType(64))

    return types.int64(left, types.int64, right, types.int64), generate


@intrinsic
def byte_swap(_typing: Any, word: Any) -> Any:
    """A uint64 with its bytes in reverse order."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bswap(arguments[0])

    return types.uint64(types.uint64), generate


@intrinsic
def count_ones(_typing: Any, word: Any) -> Any:
    """How many of an integer's 64 bits are set."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic
def trailing_zeros(_typing: Any, word: Any) -> Any:
    """The place of an integer's lowest set bit, or 64."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@intrinsic
def find_byte(_typing: Any, array: Any, start: Any, byte: Any) -> Any:
    """The first place of a byte in array[start:], or the array's length, by the C library."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word, pointer = ir.IntType(64), cgutils.voidptr_t
        left = builder.sub(
            context.make_array(array)(context, builder, arguments[0]).nitems, arguments[1]
        )
        begin = _address_of_range(context, builder, array, arguments[:2], left)
        function_type = ir.FunctionType(pointer, [pointer, ir.IntType(32), word])
        function = cgutils.get_or_insert_function(builder.module, function_type, "memchr")
        found = builder.call(function, [begin, builder.trunc(arguments[2], ir.IntType(32)), left])
        distance = builder.sub(builder.ptrtoint(found, word), builder.ptrtoint(begin, word))
        return builder.add(
            arguments[1], builder.select(cgutils.is_null(builder, found), left, distance)
        )

    return types.int64(array, types.int64, types.int64), generate


@intrinsic
def transfer(
    _typing: Any, _file: Any, _place: Any, array: Any, _at: Any, _count: Any, _writes: Any
) -> Any:
    """The C library's `pread`, or `pwrite`, of the bytes array[at:at + count]."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        file, place, *start, count, writes = arguments
        word, number = ir.IntType(64), ir.IntType(32)
        function_type = ir.FunctionType(word, [number, cgutils.voidptr_t, word, word])
        write, read = (
            cgutils.get_or_insert_function(builder.module, function_type, name)
            for name in ("pwrite", "pread")
        )
        address = _address_of_range(context, builder, array, start, count)
        given = [builder.trunc(file, number), address, count, place]
        return builder.call(builder.select(writes, write, read), given)

    whole = types.int64
    return whole(whole, whole, array, whole, whole, types.boolean), generate


@intrinsic
def wide_product(_typing: Any, left: Any, right: Any) -> Any:
    """The high and the low 64 bits of the product of two unsigned numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, wide) for factor in arguments))
        halves = [builder.trunc(half, word) for half in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.int64, 2)(types.int64, types.int64), generate
