"""Making glibc give freed memory back. Left alone, it keeps a fifth of a build's peak."""

import ctypes
import mmap
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_allocator() -> None:
    """Affects the whole process, so only the command calls it. Chunks stay on the heap."""
    with suppress(AttributeError):
        set_option = ctypes.CDLL(None).mallopt
        set_option(_MMAP_THRESHOLD, 4 << 20)
        set_option(_TRIM_THRESHOLD, 32 << 20)
        set_option(_ARENA_MAX, 1)


def release_freed_memory() -> None:
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def discard(address: int, size: int) -> None:
    """Give back the whole pages of some memory whose content will not be read again."""
    skipped = -address % mmap.PAGESIZE
    pages = (size - skipped) // mmap.PAGESIZE
    if pages > 0:
        span = ctypes.c_void_p(address + skipped), ctypes.c_size_t(pages * mmap.PAGESIZE)
        ctypes.CDLL(None).madvise(*span, mmap.MADV_DONTNEED)
