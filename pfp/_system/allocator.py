"""Making glibc give freed memory back. Left alone, it keeps a fifth of a build's peak."""

import ctypes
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
