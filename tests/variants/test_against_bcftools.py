"""Random, crowded variants must give what `bcftools consensus -H` gives: the one inside pysam."""

import random
import re

import pysam.bcftools
import pytest
from variants.files import parse_fasta, vcf_text, write_bcf, write_bgzf

import pfp

SAMPLES = ("A", "B", "C", "D", "E")


def bcftools(reference, vcf, sample, copy):
    options = ["-f", str(reference), "-s", sample, "-H", str(copy)]
    return list(parse_fasta(pysam.bcftools.consensus(*options, str(vcf))).values())


def letters(rng, count):
    return "".join(rng.choices("ACGT", weights=(5, 3, 1, 1), k=count))


def random_contig(rng):
    parts = [letters(rng, rng.randint(1, 40)) for _ in range(rng.randint(1, 6))]
    return "".join(part.lower() if rng.random() < 0.3 else part for part in parts)


def random_alt(rng, ref):
    extra = letters(rng, rng.randint(1, 4))
    cut = rng.randint(1, len(ref))
    choices = [
        letters(rng, len(ref)),
        ref + extra,
        ref[:cut] + extra + ref[cut:],
        extra + ref,
        ref[:cut],
        ref[-cut:],
        ref[0] + ref[cut:],
        ref[0] + extra,
        extra,
    ]
    alt = rng.choice(choices)
    return rng.choices([alt, alt.lower(), "*"], weights=(20, 1, 1))[0]


def random_genotype(rng, alts):
    alleles = [rng.choice([".", 0, 0, 0, *range(1, alts + 1), alts, alts]) for _ in range(2)]
    genotype = rng.choice("|||/").join(map(str, alleles[: rng.choices([1, 2], (1, 9))[0]]))
    return rng.choices([genotype, genotype + ":17", "0|0"], weights=(20, 1, 6))[0]


def random_symbolic(rng, start):
    """ALT and INFO. bcftools gives all of a line's alleles one length, so they have one here."""
    length = rng.randint(1, 12)
    end = f"END={start + 1 + length}"
    svlen = f"SVLEN={rng.choice([length, -length])}"
    return rng.choice(
        [
            (["<DEL>"], f"CIEND=900;{end}"),
            (["<DEL>"], svlen),
            (["<DEL>"], f"{svlen};{end}"),
            (["<DEL>"], f"{end};SVLEN={rng.choice(['.', length - 1, length + 1])}"),
            (["<DEL>", "<DEL>"], f"{svlen},{length}"),
            (["<*>"], end),
            (["<NON_REF>"], end),
        ]
    )


def random_rows(rng, name, sequence):
    start = rng.randrange(min(len(sequence), 4))
    while start < len(sequence):
        ref = sequence[start : start + rng.choice([1, 1, 1, 2, 3, 7])].upper()
        alts, info = [random_alt(rng, ref) for _ in range(rng.choice([1, 1, 1, 2, 11]))], ""
        if rng.random() < 0.15:
            ref, (alts, info) = ref[: rng.choice([1, 1, 1, 2])], random_symbolic(rng, start)
        elif rng.random() < 0.05:
            ref = ref.lower()
        elif rng.random() < 0.1:
            info = f"END={start + rng.randint(1, len(ref))}"
        genotypes = " ".join(random_genotype(rng, len(alts)) for _ in SAMPLES)
        yield f"{name}:{start + 1} {ref} {','.join(alts)} {genotypes} {info}"
        start += rng.choice([0, 0, 1, 1, 2, 3, 6, 20])


def unsafe_starts(rows):
    """Where bcftools cannot start a region."""
    for row in rows:
        place, ref, alts = row.split()[:3]
        start = int(place.partition(":")[2]) - 1
        if svlen := re.search(r"SVLEN=-?(\d+)", row):  # tabix ends such a line a base too soon
            yield start + int(svlen[1])
        for alt in alts.split(","):
            # With none of an unpadded ALT in the region, it writes before the start of its buffer.
            if alt[0] != "<" and not is_padded_deletion(ref, alt):
                yield from range(start + len(alt), start + len(ref))


def is_padded_deletion(ref, alt):
    cuts = range(1, len(alt) + 1)
    patterns = (f"{alt[:cut]}.+{alt[cut:]}" for cut in cuts)
    return ref[0] == alt[0] and any(re.fullmatch(pattern, ref, re.I) for pattern in patterns)


def fasta(records, width):
    return "".join(
        f">{name}\n" + "".join(f"{bases[at : at + width]}\n" for at in range(0, len(bases), width))
        for name, bases in records
    )


def random_part(rng, name, sequence, rows):
    unsafe = set(unsafe_starts(rows))
    start = rng.choice([at for at in range(len(sequence) // 2 + 1) if at not in unsafe])
    stop = rng.randint(min(start + 2, len(sequence)), len(sequence))
    return f"{name}:{start + 1}-{stop}", sequence[start:stop]


def write_indexed(path, rows, header, binary):
    vcf = write_bgzf(path.with_suffix(".vcf.gz"), vcf_text(rows, SAMPLES, *header))
    if binary:
        vcf = write_bcf(path.with_suffix(".bcf"), vcf)
    pysam.bcftools.index(str(vcf))
    return vcf


# For one seed in forty, bcftools refuses a valid REF where deletions pile up at a record's end.
@pytest.mark.parametrize("seed", range(12))
def test_equals_bcftools(seed, consensus, pfp_cli, tmp_path, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", rng.choice([300, 1 << 20]))
    monkeypatch.setattr("pfp._variants.carriers.CALLS_IN_MEMORY", rng.choice([50, 1 << 20]))
    monkeypatch.setattr("pfp._variants.vcf.SMALLEST_INDEXED_BYTES", rng.choice([0, 1 << 20]))
    contigs = {f"c{number}": random_contig(rng) for number in range(30)}
    varied = rng.sample(list(contigs), 27)
    rows = {name: list(random_rows(rng, name, contigs[name])) for name in varied}

    def write_vcf(name, its_contigs):
        lines = [row for contig in its_contigs for row in rows[contig]]
        header = list(contigs), rng.choice(["4.2", "4.5"])
        return write_indexed(tmp_path / name, lines, header, binary=rng.random() < 0.2)

    whole = write_vcf("whole", varied)
    vcfs = [write_vcf(f"part{k}", varied[k::3]) for k in range(3)] if seed % 3 == 0 else [whole]

    records, expected_records, regions = [], [], []
    for name in rng.sample(list(contigs), 27):
        count = rng.choice([0, 1, 1, 2])
        parts = dict(
            random_part(rng, name, contigs[name], rows.get(name, [])) for _ in range(count)
        )
        parts = sorted(parts.items(), key=lambda part: [*map(int, re.findall(r"\d+", part[0]))])
        expected_records += parts or [(name, contigs[name])]
        records.append((name, contigs[name]))
    if seed % 2:
        regions = [f"--region={name}" for name, _ in expected_records]
        rng.shuffle(regions)
    else:
        records = expected_records

    reference = tmp_path / "for-bcftools.fa"
    reference.write_text(fasta(expected_records, rng.choice([7, 60])))
    options = ["-t", rng.randint(1, 3), *regions]
    ours = consensus(*vcfs, *options, fasta=fasta(records, 60)).records
    for sample in SAMPLES:
        for copy in (1, 2):
            found = [ours[name] for name in ours if name.startswith(f"{sample}#{copy}#")]
            assert found == bcftools(reference, whole, sample, copy), (sample, copy)

    direct = ["--reference", tmp_path / "ref.fa", *(f"--vcf={vcf}" for vcf in vcfs), *options]
    text = "".join(f"{sequence.upper()}\n" for sequence in ours.values()).encode()
    assert pfp_cli("bwt", *direct, "-w", 3, "-p", 5, "-o", "-").out == pfp.bwt(text)
