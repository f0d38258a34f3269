"""Telling missing data from a lost site, in genomes made to be one or the other."""

import random
from unittest.mock import patch

import numpy as np
import oracles
import pytest
from Bio.Seq import reverse_complement

import pfp
from pfp._search.hits import Locator

GENOME = oracles.random_bases(5000, 1).decode()
OTHER = oracles.random_bases(5000, 2).decode()
SITE = GENOME[2500:2522]


def replaced(start, end, new=None, genome=GENOME):
    return genome[:start] + ("N" * (end - start) if new is None else new) + genome[end:]


def changed(*places, genome=GENOME):
    for at in places:
        genome = replaced(at, at + 1, reverse_complement(genome[at]), genome)
    return genome


def indexed(genomes, both_strands, flipped=False):
    given = {
        name: [(reverse_complement(r) if flipped and number else r).encode() for r in records]
        for number, (name, records) in enumerate(genomes.items())
    }
    text = pfp.TextOptions(reverse_complements=both_strands)
    return pfp.Index.build(given, locate=True, text=text)


def statuses(columns):
    return dict(zip(columns["genome"], columns["status"], strict=True))


def promised(genomes):
    return {name: name.partition(":")[0] for name in genomes}


DIVERGED = changed(2503, 2510, 2517)
SITES = {
    "exact": [GENOME],
    "mismatch: two N": [replaced(2505, 2507)],
    "masked: three N": [replaced(2505, 2508)],
    "masked: other codes": [replaced(2500, 2503, "RYK")],
    "masked: a long gap": [replaced(1600, 3400)],
    "masked: one flank in reach": [replaced(1501, 4500)],
    "masked: too few N for the gap": [replaced(2200, 2900, "N" * 10)],
    "masked: too many N for the gap": [replaced(2490, 2530, "N" * 4000)],
    "masked: a gap between variants": [changed(2385, 2605, genome=replaced(2400, 2600))],
    "masked: the record ends within": [GENOME[:2510]],
    "masked: the record ends before": [OTHER, GENOME[:1900]],
    "masked: the record starts after": [OTHER, GENOME[3033:]],
    "masked: two contigs": [GENOME[:2300], reverse_complement(GENOME[2700:])],
    "masked: N to the record's end": [replaced(2450, 5000)],
    "absent: diverged": [DIVERGED],
    "absent: between gaps": [replaced(2300, 2800, "N" * 200 + DIVERGED[2500:2522] + "N" * 278)],
    "absent: diverged, at the record's end": [DIVERGED[:2522]],
    "absent: deleted": [replaced(2300, 2700, "")],
    "absent: deleted, near a gap": [replaced(2300, 2700, "", replaced(2750, 3000))],
    "absent: replaced": [replaced(2000, 3000, OTHER[:1000])],
    "absent: no flank in reach": [replaced(1490, 3540)],
    "absent: unrelated": [OTHER[:2000] + "N" * 1000, ""],
}


@pytest.mark.parametrize("few_hits", [0, 1024])
@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("both_strands", [False, True])
def test_a_site_is_masked_only_where_data_is_missing(both_strands, flipped, few_hits):
    index = indexed(SITES, both_strands, flipped)
    with patch("pfp._sites.anchors._FEW_HITS", few_hits):
        for pattern in (SITE, reverse_complement(SITE)):
            assert statuses(index.search(pattern, k=2, by="genome")) == promised(SITES)


@pytest.mark.parametrize("both_strands", [False, True])
def test_a_flank_that_reaches_the_start_of_the_text(both_strands):
    genomes = {"masked": [GENOME[3033:]], "exact": [GENOME]}
    with patch("pfp._sites.anchors._FEW_HITS", 0):
        found = indexed(genomes, both_strands).search(SITE, by="genome")
    assert statuses(found) == promised(genomes)


def test_the_flanks_come_from_the_genome_that_has_most_of_them():
    genomes = {
        "exact: short": [GENOME[2490:2530]],
        "exact: between gaps": [replaced(2530, 4000, None, replaced(1000, 2490))],
        "exact: whole": [GENOME],
        "masked": [replaced(2400, 2600)],
    }
    assert statuses(indexed(genomes, True).search(SITE, by="genome")) == promised(genomes)


def test_a_repeat_at_the_end_of_one_contig_is_no_missing_data():
    repeat = GENOME[1400:2500]
    genomes = {"exact": [GENOME], "absent": [repeat + OTHER[:2000] + repeat]}
    assert statuses(indexed(genomes, True).search(SITE, by="genome")) == promised(genomes)


def test_an_unknown_pam_masks_and_a_circle_has_no_end():
    genomes = {"exact": [GENOME], "masked": [replaced(2523, 2524)], "absent": [changed(2523)]}
    found = indexed(genomes, False).search(SITE, pam=GENOME[2522:2525], by="genome")
    assert statuses(found) == promised(genomes)
    gapped = replaced(2515, 2520)
    genomes = {
        "exact": [GENOME[2510:] + GENOME[:2510]],
        "absent": [DIVERGED[2510:] + DIVERGED[:2510]],
        "masked": [gapped[2510:] + gapped[:2510]],
    }
    found = indexed(genomes, False).search(SITE, circular=True, by="genome")
    assert statuses(found) == promised(genomes)


def test_copies_of_a_genome_are_located_once_a_flank():
    """And not once for each of the 200 anchors, although most anchors break in some genome."""
    rng = random.Random(0)
    genomes = {f"copy{number}": [GENOME] for number in range(200)}
    genomes |= {f"v{number}": [changed(*rng.sample(range(1500, 2490), 9))] for number in range(9)}
    index, located = indexed(genomes | {"gap": [replaced(2000, 3000)]}, True), []
    places = Locator.places

    def counted(self, found, *arguments, **options):
        located.append(found.counts().sum())
        return places(self, found, *arguments, **options)

    with patch("pfp._sites.anchors._FEW_HITS", 50), patch.object(Locator, "places", counted):
        assert index.search(SITE, by="genome")["status"][-1] == "masked"
    assert 3 * 209 < np.sum(located) < 4 * 209


ASSAY = (GENOME[2000:2020], reverse_complement(GENOME[2480:2500]), GENOME[2100:2125])
NO_FORWARD, NO_PROBE = changed(2003, 2009, 2015), changed(2103, 2109, 2115)
PRODUCTS = {
    "exact": [GENOME],
    "exact: a gap elsewhere in the product": [replaced(2200, 2400)],
    "mismatch": [changed(2110)],
    "masked: a primer": [replaced(2470, 2510)],
    "masked: all": [replaced(1500, 3000)],
    "masked: the probe": [replaced(2105, 2110)],
    "masked: the probe, after a deletion": [replaced(2030, 2090, "", replaced(2105, 2110))],
    "masked: two contigs": [GENOME[:2300], GENOME[2300:]],
    "masked: a gap that makes it too long": [replaced(2200, 2300, "N" * 4000)],
    "no-probe": [NO_PROBE],
    "no-probe: a gap elsewhere in the product": [replaced(2200, 2400, None, NO_PROBE)],
    "absent: a primer": [NO_FORWARD],
    "absent: a primer, and the other is masked": [replaced(2470, 2510, None, NO_FORWARD)],
    "absent: an insertion makes it too long": [replaced(2300, 2300, OTHER)],
    "absent: an inversion": [GENOME[:2300] + reverse_complement(GENOME[2300:]) + OTHER],
    "absent: unrelated": [OTHER],
}


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("both_strands", [False, True])
def test_a_product_is_masked_only_where_data_is_missing(both_strands, flipped):
    found = indexed(PRODUCTS, both_strands, flipped).pcr({"x": ASSAY})
    assert statuses(found) == promised(PRODUCTS)
    assert len(found["status"]) == len(PRODUCTS)


def test_a_probe_that_no_genome_has():
    genomes = {"masked": [replaced(2090, 2130)], "no-probe": [replaced(2300, 2302, None, NO_PROBE)]}
    assert statuses(indexed(genomes, True).pcr({"x": ASSAY})) == promised(genomes)
