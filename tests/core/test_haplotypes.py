"""Building straight from a VCF equals building from the haplotypes written out."""

import random

import oracles
import pytest
import shrunk
from hypothesis import given
from hypothesis import strategies as st
from variants.files import vcf_text

import pfp
from pfp._pipeline.inputs import open_source

options = st.builds(
    pfp.TextOptions,
    non_acgtn=st.sampled_from(["keep", "n", "drop"]),
    reverse_complements=st.booleans(),
    separators=st.booleans(),
    remove=st.sampled_from(["", "N"]),
)


def write_panel(folder, seed, density):
    rng = random.Random(seed)
    contigs = ["".join(rng.choices("ACGTACGTacgtNR", k=rng.randint(1, 300))) for _ in range(2)]
    lines = ["##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb"]
    for number, contig in enumerate(contigs):
        for at in (at for at in range(len(contig)) if rng.random() < density):
            ref = contig[at : at + rng.choice([1, 1, 2, 30])].upper().replace("R", "N")
            alt = "".join(rng.choices("ACGTN", k=rng.choice([1, 1, 3, 40])))
            calls = "\t".join(f"{rng.randrange(2)}|{rng.randrange(2)}" for _ in "ab")
            lines.append(f"r{number}\t{at + 1}\t.\t{ref}\t{alt}\t.\t.\t.\tGT\t{calls}")
    (folder / "panel.vcf").write_text("\n".join(lines) + "\n")
    oracles.write_fasta(folder / "ref.fa", [contig.encode() for contig in contigs])
    return folder / "ref.fa", folder / "panel.vcf"


@given(
    st.integers(0, 2**32),
    st.sampled_from([0.005, 0.03, 0.5]),
    st.integers(1, 10),
    st.integers(1, 20),
    st.integers(1, 3),
    options,
    shrunk.sizes,
)
def test_the_same_parse_and_records(tmp_path, seed, density, w, p, threads, text, sizes):
    panel = write_panel(tmp_path, seed, density)
    fasta, haplotypes = tmp_path / "haplotypes.fa", pfp.Haplotypes(*panel)
    pfp.write_consensus(*panel, fasta)
    with shrunk.using(sizes):
        direct, written = (pfp.parse(given, w=w, p=p, text=text) for given in (haplotypes, fasta))
        assert direct.dictionary == written.dictionary
        assert direct.phrases.tolist() == written.phrases.tolist()
        for name, source in (("direct", haplotypes), ("written", fasta)):
            pfp.write_bwt(source, tmp_path / name, rle=True, w=w, p=p, text=text, threads=threads)
    assert (tmp_path / "direct").read_bytes() == (tmp_path / "written").read_bytes()


@pytest.mark.parametrize("method", ["pfp", "simplebwt"])
def test_the_commands_select_as_consensus_does(pfp_cli, tmp_path, method):
    reference, vcf = write_panel(tmp_path, 5, 0.05)
    selection = ["--samples", "b", "-n", 1, "-r", "r1:3-90"]
    pfp_cli("consensus", "-f", reference, vcf, *selection, "-o", tmp_path / "h.fa")
    text = pfp_cli("text", tmp_path / "h.fa").out
    direct = ["--reference", reference, "--vcf", vcf, *selection]
    assert pfp_cli("text", *direct).out == text
    assert pfp_cli("bwt", *direct, "--method", method, "-p", "auto", "-o", "-").out == oracles.bwt(
        text
    )


def test_each_haplotype_is_a_genome(tmp_path):
    reference, vcf = write_panel(tmp_path, 5, 0.05)
    vcf.write_text(vcf.read_text().replace("\tb\n", "\tb#7\n"))
    with open_source(pfp.Haplotypes(reference, vcf), pfp.TextOptions(), 1) as source:
        list(source.chunks())
    names, places = source.records.genomes()
    assert names == ["a#1", "a#2", "b#7#1", "b#7#2"]
    assert places.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


def test_the_other_strand_of_rna_is_rna_and_protein_has_none(pfp_cli, tmp_path):
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf"
    vcf.write_text(vcf_text(["2 C CA 1"]))
    command = ["text", "--reference", reference, "--vcf", vcf, "--reverse-complements"]
    reference.write_text(">c1\nACGU\n")
    assert pfp_cli(*command).out == b"ACAGU\nACUGU\n"
    reference.write_text(">c1\nMCLE\n")
    assert "no reverse complement" in pfp_cli(*command, status=1).err
