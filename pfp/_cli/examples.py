"""The examples that end each command's help, by the words that name the command."""

EXAMPLES = {
    "": [
        "pfp index genomes/ --locate -o genomes.pfi",
        "pfp locate genomes.pfi primers.fa",
        "pfp index --help",
    ],
    "bwt": [
        "pfp bwt genomes/ -t 8 -o genomes.bwt",
        "pfp bwt --reference ref.fa --vcf panel.vcf.gz --rle -o panel.rle",
    ],
    "index": [
        "pfp index genomes/ --locate -t 8 -o genomes.pfi",
        "pfp index --reference ref.fa --vcf chr1.vcf.gz --vcf chr2.vcf.gz -o panel.pfi",
    ],
    "verify": ["pfp verify genomes/ --against genomes.pfi"],
    "count": ["pfp count genomes.pfi primers.fa --both-strands"],
    "locate": ["pfp locate genomes.pfi primers.fa --both-strands -o hits.bed"],
    "extract": ["pfp extract panel.pfi 'HG00096#1#20:1001-1060'"],
    "text": ["pfp text genomes/ -o genomes.txt"],
    "unbwt": ["pfp unbwt genomes.bwt -o genomes.txt"],
    "rle": ["pfp rle genomes.bwt -o genomes.rle"],
    "bwtscan": ["pfp bwtscan genomes.bwt -o genomes"],
    "info": ["pfp info genomes.pfi --json"],
    "parse": ["pfp parse genomes.txt --hash bigbwt -o genomes.txt"],
    "unparse": ["pfp unparse genomes.pfp -o genomes.txt"],
    "add": [
        "pfp add genomes.pfp new.fa -o more.pfp",
        "pfp index --from-parse more.pfp -o more.pfi",
    ],
    "shard": [
        "pfp shard parse genomes/ --shard 1/2 -o 1.pfp",
        "pfp shard parse genomes/ --shard 2/2 -o 2.pfp",
        "pfp shard merge 1.pfp 2.pfp -o all.pfp",
        "pfp shard sort all.pfp -o all.pfs",
        "pfp shard emit all.pfs --shard 1/2 -o 1.runs",
        "pfp shard emit all.pfs --shard 2/2 -o 2.runs",
        "pfp shard gather 1.runs 2.runs -o genomes.bwt",
    ],
    "consensus": [
        "pfp consensus -f ref.fa panel.vcf.gz -s HG00096 -r 20:1-50000 -o two.fa",
        "pfp consensus -f ref.fa chr*.vcf.gz --samples-file names.txt -o all.fa.gz",
    ],
    "simulate": ["pfp simulate -f ref.fa -n 1000 -o simulated.vcf.gz"],
    "fetch": [
        "pfp fetch genomes GCF_000012045.1 GCF_000009645.1 -o genomes.list",
        "pfp index --list genomes.list -o genomes.pfi",
    ],
    "init": ["pfp init my-project"],
    "compile": ["pfp compile"],
}
