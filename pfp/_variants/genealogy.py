"""A genealogy that changes along a chromosome: the sequentially Markov coalescent (SMC').

A node's height is in coalescent units, in which any two lineages merge at rate 1. Its age is
the time that passed meanwhile, in which mutations and recombinations pile up. The population
grew lately, so low branches are older than they are high; that makes most variants rare.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import inline, kernel, subroutine

# Rates are for one base and one unit of age. The four values are fitted to 1000 Genomes.
_MUTATION_RATE = 0.00048
_RECOMBINATION_RATE = 0.00012
_GROWTH_AGE = 0.034  # the age that growth adds to every high node
_GROWTH_HEIGHT = 0.0016  # the height by which it has added half

_NO_NODE = -1
_ONE = ord("1")


class Genealogy(NamedTuple):
    """A binary tree whose first nodes are the haplotypes, and then the reference.

    Below ancestors[k - 2] and above ancestors[k - 1] it has k lineages.
    """

    parents: Ints
    children: Ints
    heights: NDArray[np.float64]
    ages: NDArray[np.float64]
    ancestors: Ints  # the inner nodes from the root down, and then leaf 0 for the present
    stack: Ints
    random: Ints  # the generator's one word of state


def draw_genealogy(haplotypes: int, random: np.random.Generator) -> Genealogy:
    """The tree at the start of a chromosome."""
    leaves = haplotypes + 1
    nodes = 2 * leaves - 1
    parents, children = np.full(nodes, _NO_NODE), np.full((nodes, 2), _NO_NODE)
    lineages = list(range(leaves))
    for node in range(leaves, nodes):
        pair = [lineages.pop(int(random.random() * len(lineages))) for _ in range(2)]
        children[node], parents[pair] = pair, node
        lineages.append(node)
    counts = np.arange(leaves, 1, -1)
    heights = np.zeros(nodes)
    heights[leaves:] = random.exponential(2 / (counts * (counts - 1))).cumsum()
    ages = _age.__wrapped__(heights)  # type: ignore[attr-defined]
    ancestors = np.append(np.arange(nodes - 1, leaves - 1, -1), 0)
    state = random.integers(2**64, size=1, dtype=np.uint64)
    return Genealogy(parents, children, heights, ages, ancestors, np.empty_like(parents), state)


@kernel
def evolve(
    tree: Genealogy, position: float, end: int, sites: Ints, genotypes: Bytes
) -> tuple[int, float]:
    """Move along the chromosome until `end` or until `sites` is full. O(haplotypes) an event.

    A mutation gives a row of `sites`, its position and allele count, and turns its carriers'
    zeros into ones in a row of `genotypes`. Returns their number and the position reached.
    """
    rate = _MUTATION_RATE + _RECOMBINATION_RATE
    length = tree.ages[tree.ancestors[0]]
    for node in tree.ancestors:
        length += tree.ages[node]
    count = 0
    while count < len(sites):
        position += _exponential(tree) / (rate * length)
        if position >= end:
            break
        lineages, height = _random_point(tree, length)
        branch = _random_branch(tree, lineages)
        if _uniform(tree) * rate < _MUTATION_RATE:
            sites[count, 0] = int(position)
            sites[count, 1] = _mutate(tree, branch, genotypes[count])
            count += 1
        else:
            length += _recombine(tree, branch, lineages, height)
    return count, position


@subroutine
def _random_point(tree: Genealogy, length: float) -> tuple[int, float]:
    """The number of lineages and the height at a point spread evenly over the branches' ages."""
    left = _uniform(tree) * length
    for lineages in range(2, len(tree.ancestors) + 1):
        top, bottom = tree.ancestors[lineages - 2], tree.ancestors[lineages - 1]
        left -= lineages * (tree.ages[top] - tree.ages[bottom])
        if left < 0:
            break
    floor = tree.ages[bottom]
    return lineages, _height(floor + _uniform(tree) * (tree.ages[top] - floor))


@subroutine
def _random_branch(tree: Genealogy, lineages: int) -> int:
    """The node at the foot of one of the branches where there are so many lineages."""
    if lineages == 1:
        return tree.ancestors[0]
    floor = tree.heights[tree.ancestors[lineages - 1]]
    while True:  # more than half of the higher nodes' children qualify
        pick = int(_uniform(tree) * 2 * (lineages - 1))
        child = tree.children[tree.ancestors[pick // 2], pick % 2]
        if tree.heights[child] <= floor:
            return child


@subroutine
def _mutate(tree: Genealogy, branch: int, genotypes: Bytes) -> int:
    """Mark and count the haplotypes that a mutation on `branch` sets apart from the reference."""
    reference = len(tree.ancestors) - 1
    node = reference
    while node != branch and node != _NO_NODE:
        node = tree.parents[node]
    # If the reference has the mutation, all who lack it carry ALT.
    tree.stack[0] = tree.ancestors[0] if node == branch else branch
    spared, waiting, carriers = node, 1, 0
    while waiting:
        waiting -= 1
        node = tree.stack[waiting]
        if node < reference and node != spared:
            genotypes[2 * node] = _ONE
            carriers += 1
        elif node != spared:
            tree.stack[waiting] = tree.children[node, 0]
            tree.stack[waiting + 1] = tree.children[node, 1]
            waiting += 2
    return carriers


@subroutine
def _recombine(tree: Genealogy, branch: int, lineages: int, height: float) -> float:
    """Cut `branch` at `height` and let it merge higher up. Returns the change in total length."""
    ancestors = tree.ancestors
    wait = _exponential(tree)
    while lineages > 1:
        ceiling = tree.heights[ancestors[lineages - 2]]
        if height + wait / lineages < ceiling:
            break
        wait -= (ceiling - height) * lineages
        height = ceiling
        lineages -= 1
    height += wait / lineages
    target = _random_branch(tree, lineages)
    if target == branch:
        return 0.0

    joint = tree.parents[branch]
    before = tree.ages[joint] + tree.ages[ancestors[0]]
    sibling = tree.children[joint, 0] + tree.children[joint, 1] - branch
    _take_place(tree, sibling, joint)
    target = sibling if target == joint else target
    _take_place(tree, joint, target)
    tree.children[joint, 0], tree.children[joint, 1] = branch, target
    tree.parents[target] = joint
    tree.heights[joint], tree.ages[joint] = height, _age(height)

    old_rank, new_rank = 0, lineages - 1
    while ancestors[old_rank] != joint:
        old_rank += 1
    if old_rank < new_rank:
        new_rank -= 1
        copy(ancestors, old_rank, ancestors, old_rank + 1, new_rank - old_rank)
    else:
        copy(ancestors, new_rank + 1, ancestors, new_rank, old_rank - new_rank)
    ancestors[new_rank] = joint
    return tree.ages[joint] + tree.ages[ancestors[0]] - before


@inline
def _take_place(tree: Genealogy, node: int, other: int) -> None:
    parent = tree.parents[other]
    tree.parents[node] = parent
    if parent != _NO_NODE:
        tree.children[parent, int(tree.children[parent, 1] == other)] = node


@inline
def _age(height: float) -> float:
    return height + _GROWTH_AGE * height / (height + _GROWTH_HEIGHT)


@inline
def _height(age: float) -> float:
    """The inverse of `_age`."""
    half = (age - _GROWTH_AGE - _GROWTH_HEIGHT) / 2
    return half + math.sqrt(half * half + age * _GROWTH_HEIGHT)


@inline
def _uniform(tree: Genealogy) -> float:
    """A number in [0, 1), by SplitMix64."""
    tree.random[0] += np.uint64(0x9E3779B97F4A7C15)
    word = tree.random[0]
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return ((word ^ word >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53


@inline
def _exponential(tree: Genealogy) -> float:
    return -math.log1p(-_uniform(tree))
