"""Text that threads render in pieces, written plain or as BGZF."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, TypeVar

from pfp._base.bgzf import BGZF_END, bgzf_blocks
from pfp._base.types import Bytes, StrPath
from pfp._system.threads import ordered_map

Item = TypeVar("Item")


def write_rendered(
    stream: BinaryIO,
    name: StrPath,
    render: Callable[[Item], Bytes],
    items: Iterable[Item],
    threads: int,
) -> Iterator[Item]:
    """Write each item's text and then yield the item. A `name` ending in .gz asks for BGZF."""
    compressed = os.fspath(name).lower().endswith((".gz", ".bgz"))

    def prepare(item: Item) -> tuple[Item, bytes | memoryview]:
        text = render(item).data
        return item, bgzf_blocks(text) if compressed else text

    for item, data in ordered_map(prepare, items, threads):
        stream.write(data)
        yield item
    if compressed:
        stream.write(BGZF_END)
