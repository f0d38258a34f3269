"""Small references and VCFs, written from compact rows."""

import pysam

REFERENCE = "ACGTACGTACGTacgtacgtACGTACGTACGTRCGTACGT"


def vcf_text(rows, samples=("S",), contigs=("c1",), version="4.2"):
    """Rows are "[CHROM:]POS REF ALT GT... [INFO]"; the contig is the first one unless given."""
    lines = [
        f"##fileformat=VCFv{version}",
        *(f"##contig=<ID={contig}>" for contig in contigs),
        '##INFO=<ID=END,Number=1,Type=Integer,Description="End">',
        '##INFO=<ID=CIEND,Number=1,Type=Integer,Description="Doubt">',
        '##INFO=<ID=SVLEN,Number=A,Type=Integer,Description="Length">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">',
        "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *samples]),
    ]
    for row in rows:
        place, ref, alt, *genotypes = row.split()
        contig, _, position = place.rpartition(":")
        info = genotypes.pop() if "=" in genotypes[-1] else "."
        keys = "GT:DP" if any(":" in genotype for genotype in genotypes) else "GT"
        fixed = [contig or contigs[0], position, ".", ref, alt, ".", ".", info, keys]
        lines.append("\t".join(fixed + genotypes))
    return "\n".join(lines) + "\n"


def parse_fasta(text):
    records = (record.split("\n") for record in text.split(">")[1:])
    return {name: "".join(lines) for name, *lines in records}


def write_bgzf(path, text):
    with pysam.BGZFile(str(path), "wb") as stream:
        stream.write(text.encode())
    return path


def write_bcf(path, vcf):
    with (
        pysam.VariantFile(str(vcf)) as source,
        pysam.VariantFile(str(path), "wb", header=source.header) as target,
    ):
        for record in source:
            target.write(record)
    return path
