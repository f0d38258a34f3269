"""The examples that end each command's help, by the words that name the command."""

EXAMPLES = {
    "": [
        "pfp index genomes/ --locate -o genomes.pfi",
        "pfp locate genomes.pfi primers.fa",
    ],
    "bwt": [
        "pfp bwt genomes/ -t 8 -o genomes.bwt",
        "pfp bwt --reference ref.fa --vcf panel.vcf.gz --rle -o panel.rle",
    ],
    "index": [
        "pfp index genomes/ --locate -t 8 -o genomes.pfi",
        "pfp index --reference ref.fa --vcf chr1.vcf.gz --vcf chr2.vcf.gz -o panel.pfi",
        "pfp index old.pfi new.fa --reverse-complements --locate -o new.pfi",
    ],
    "export ropebwt3": ["pfp export ropebwt3 genomes/ -t 8 -o genomes.fmd"],
    "export movi": ["pfp export movi genomes/ -t 8 -o movi-index"],
    "export gather": [
        "pfp export movi --from-parse all.pfp --shard 1/2 -o 1.part",
        "pfp export movi --from-parse all.pfp --shard 2/2 -o 2.part",
        "pfp export gather 1.part 2.part --from-parse all.pfp -o movi-index",
    ],
    "export verify": ["pfp export verify genomes/ --against genomes.fmd"],
    "verify": ["pfp verify genomes/ --against genomes.pfi"],
    "count": ["pfp count genomes.pfi primers.fa --both-strands"],
    "locate": ["pfp locate genomes.pfi primers.fa --both-strands -o hits.bed"],
    "search": [
        "pfp search genomes.pfi primers.fa -k 2 --by genome",
        "pfp search genomes.pfi guides.txt -k 3 --pam NGG --bed",
    ],
    "pcr": ["pfp pcr genomes.pfi assays.csv --fasta products.fa"],
    "mem": [
        "pfp index genomes/ --reverse-complements --locate -o genomes.pfi",
        "pfp mem genomes.pfi reads.fq.gz -l 31 -p 10",
    ],
    "presence": ["pfp presence genomes.pfi alleles.fa --both-strands"],
    "filter": [
        "pfp index host.fa --reverse-complements -o host.pfi",
        "pfp filter host.pfi reads.fq.gz --unmatched clean.fq.gz",
    ],
    "align": [
        "pfp align genomes.pfi genes.fa --by allele --fasta alleles.fa",
        "pfp align genomes.pfi plasmid.fa --by genome --top 10",
    ],
    "extract": ["pfp extract panel.pfi 'HG00096#1#20:1001-1060'"],
    "text": ["pfp text genomes/ -o genomes.txt"],
    "unbwt": ["pfp unbwt genomes.bwt -o genomes.txt"],
    "rle": ["pfp rle genomes.bwt -o genomes.rle"],
    "bwtscan": ["pfp bwtscan genomes.bwt -o genomes"],
    "info": ["pfp info genomes.pfi --json"],
    "genomes": ["pfp genomes genomes.pfi"],
    "parse": ["pfp parse genomes.txt --hash bigbwt -o genomes.txt"],
    "unparse": ["pfp unparse genomes.pfp -o genomes.txt"],
    "add": [
        "pfp add genomes.pfp new.fa -o more.pfp",
        "pfp index --from-parse more.pfp -o more.pfi",
    ],
    "shard parse": [
        "pfp shard parse genomes/ --shard 1/2 -o 1.pfp",
        "pfp shard parse genomes/ --shard 2/2 -o 2.pfp",
    ],
    "shard merge": ["pfp shard merge 1.pfp 2.pfp -o all.pfp"],
    "shard sort": ["pfp shard sort all.pfp -o all.pfs"],
    "shard emit": [
        "pfp shard emit all.pfs --shard 1/2 -o 1.runs",
        "pfp shard emit all.pfs --shard 2/2 -o 2.runs",
    ],
    "shard gather": ["pfp shard gather 1.runs 2.runs -o genomes.bwt"],
    "consensus": [
        "pfp consensus -f ref.fa panel.vcf.gz -s HG00096 -r 20:1-50000 -o two.fa",
        "pfp consensus -f ref.fa chr*.vcf.gz --samples-file names.txt -o all.fa.gz",
    ],
    "simulate": ["pfp simulate -f ref.fa -n 1000 -o simulated.vcf.gz"],
    "fetch url": ["pfp fetch url https://example.org/ref.fa.gz -o ref.fa.gz"],
    "fetch select": [
        "pfp fetch select --summary assembly_summary.txt --taxon Salmonella --first 50 -o sheet.tsv"
    ],
    "fetch genomes": [
        "pfp fetch genomes GCF_000012045.1 GCF_000009645.1 -o genomes.list",
        "pfp index --list genomes.list -o genomes.pfi",
    ],
    "init": [
        "pfp init my-project --genomes genomes/",
        "pfp init my-project --reference ref.fa --vcf panel.vcf.gz",
        "pfp init demo",
    ],
    "compile": ["pfp compile"],
}


def examples_of(command: str) -> list[str]:
    """Those of a command such as "pfp shard emit", or of all members of a group."""
    name = command.partition(" ")[2]
    keys = [key for key in EXAMPLES if key == name or key.startswith(f"{name} ")]
    return [example for key in keys for example in EXAMPLES[key]]
