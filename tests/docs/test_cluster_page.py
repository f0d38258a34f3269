"""The examples of docs/cluster.md run as written."""

from pathlib import Path

from manual import examples, shell


def test_shards_by_hand_equal_one_job(project, pfp_cli):
    shell(examples("docs/cluster.md", "sh", "## Shards by hand")[0])
    source = ["--reference", "resources/region.fa.gz", "--vcf", "resources/panel.vcf.gz", "-n", 6]
    pfp_cli("index", *source, "--locate", "-o", "whole.pfi")
    assert Path("people.pfi").read_bytes() == Path("whole.pfi").read_bytes()


def test_adding_genomes_equals_a_build_from_scratch(project, pfp_cli):
    shell(examples("docs/cluster.md", "sh", "## Add genomes to a kept parse")[0])
    pfp_cli("index", *sorted(Path("resources").glob("*.fasta.gz")), "-o", "whole.pfi")
    assert Path("three.pfi").read_bytes() == Path("whole.pfi").read_bytes()
