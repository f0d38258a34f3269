"""A part of an export: the blocks of one range of the BWT, stored for a later job to join."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import Any, BinaryIO

import numpy as np

from pfp._base.types import Ints
from pfp._export.movi import Movi
from pfp._export.ropebwt3 import Ropebwt3
from pfp._export.tool import Tool
from pfp._formats.container import BLOCK, Stored, Writer

_TOOLS: dict[str, type[Tool[Any]]] = {tool.name: tool for tool in (Ropebwt3, Movi)}


def write_part(
    stream: BinaryIO,
    blocks: Iterable[Any],
    tool: Tool[Any],
    shard: int,
    shards: int | None,
    parse: str,
) -> None:
    """`parse` is the checksum of the kept parse that the blocks come from."""
    writer, sizes = Writer(stream, "export"), []
    for block in blocks:
        for name, column in block._asdict().items():
            writer.add(name, column)
            sizes.append(len(column))
    writer.add("sizes", np.array(sizes, np.int64))
    settings = {"tool": tool.name, "options": asdict(tool), "parse": parse}
    writer.finish({**settings, "shard": shard, "shards": shards})


def tool_of(part: Stored) -> Tool[Any]:
    with part.decoding():
        return _TOOLS[part.metadata["tool"]](**part.metadata["options"])


def read_part(part: Stored) -> Iterator[Any]:
    block_type = tool_of(part).block_type
    dtypes = {name: np.uint8 if name == "symbols" else np.int64 for name in block_type._fields}
    columns = {name: part.blocks(name, dtype) for name, dtype in dtypes.items()}

    def take(name: str, size: int) -> Ints:
        pieces = [np.empty(0, dtypes[name]), *islice(columns[name], -(-size // BLOCK))]
        part.require(sum(map(len, pieces)) == size, f"its {name} are miscounted")
        return np.concatenate(pieces)

    for sizes in part.array("sizes", np.int64).reshape(-1, len(dtypes)).tolist():
        yield block_type(*map(take, dtypes, sizes))
