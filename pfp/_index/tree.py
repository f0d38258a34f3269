"""The tree that encodes any byte in digits from 0 to 4, so that a block needs only four counts.

It is a Huffman tree by the symbols' runs: in DNA, A, C, G and T are one digit each, and all else
hangs below the fifth. Each node has a digit for every row that passes it, as in a wavelet tree, and
the nodes' digits are joined into one sequence. The root's come first, so its positions are rows.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints

DIGITS = 5
SLOTS = 8  # a node's edges, with room for whatever three bits of a damaged file may say
EDGE = np.dtype([("offset", np.int64), ("node", np.int32), ("symbol", np.int32)])


class Tree(NamedTuple):
    toward: Bytes  # at 256 * node + symbol: the digit that leads to the symbol
    edges: Ints  # at SLOTS * node + digit. The digit's rank plus `offset` is a position in `node`
    # Node 0 ends the path. Then the edge names the symbol, and the position is LF of the row.
    length: int  # of the sequence of digits


def build_tree(symbol_runs: Ints, f_array: Ints) -> Tree:
    nodes = _huffman_nodes(symbol_runs)
    symbol_rows = np.diff(f_array)
    toward = np.zeros((len(nodes), 256), np.uint8)
    edges = np.zeros((len(nodes), SLOTS), EDGE)
    numbers = {sum(children, ()): node for node, children in enumerate(nodes)}
    starts = offsets_of(np.array([symbol_rows[list(symbols)].sum() for symbols in numbers]))
    ranks = np.zeros(DIGITS, np.int64)
    for node, children in enumerate(nodes):
        for digit, symbols in enumerate(children):
            toward[node, list(symbols)] = digit
            child = numbers[symbols] if len(symbols) > 1 else 0
            start = starts[child] if child else f_array[symbols[0]]
            edges[node, digit] = start - ranks[digit], child, symbols[0]
            ranks[digit] += symbol_rows[list(symbols)].sum()
    return Tree(toward.ravel(), edges.ravel(), int(starts[-1]))


def _huffman_nodes(symbol_runs: Ints) -> list[list[tuple[int, ...]]]:
    """For each node, parents first, the symbols below each of its children, the heaviest first."""
    heap: list[tuple[int, tuple[int, ...]]] = sorted(
        (runs, (symbol,)) for symbol, runs in enumerate(symbol_runs.tolist()) if runs
    )
    nodes: list[list[tuple[int, ...]]] = []
    count = min((len(heap) - 2) % (DIGITS - 1) + 2, len(heap))  # so that all later nodes are full
    while len(heap) > 1 or not nodes:
        weights, children = zip(*[heapq.heappop(heap) for _ in range(count)][::-1], strict=True)
        heapq.heappush(heap, (sum(weights), sum(children, ())))
        nodes.append(list(children))
        count = DIGITS
    return nodes[::-1]
