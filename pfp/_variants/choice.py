"""Which haplotypes the samples have, and which of them a shard takes."""

from typing import NamedTuple

from pfp._base.types import Ints


class Haplotype(NamedTuple):
    column: int
    copy: int  # from 0


def list_haplotypes(columns: list[int], ploidy: Ints) -> list[Haplotype]:
    """A sample without any call is diploid, unless all the others are haploid."""
    usual = 1 if ploidy.max() == 1 else 2
    return [
        Haplotype(column, copy) for column in columns for copy in range(ploidy[column] or usual)
    ]


def take_share(haplotypes: list[Haplotype], share: tuple[int, int]) -> list[Haplotype]:
    number, shares = share
    return haplotypes[len(haplotypes) * (number - 1) // shares : len(haplotypes) * number // shares]
