"""Text that threads render in pieces, compressed as the output's name says."""

from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, TypeVar

from pfp._base.types import Bytes, StrPath
from pfp._system.compression import compression_of
from pfp._system.threads import ordered_map

Item = TypeVar("Item")


def write_rendered(
    stream: BinaryIO,
    name: StrPath,
    render: Callable[[Item], Bytes],
    items: Iterable[Item],
    threads: int,
) -> Iterator[Item]:
    """Write each item's text and then yield the item. The `stream` must not compress."""
    compression = compression_of(name)

    def prepare(item: Item) -> tuple[Item, bytes | memoryview]:
        return item, compression.compress(render(item).data)

    for item, data in ordered_map(prepare, items, threads):
        stream.write(data)
        yield item
    stream.write(compression.ending())
