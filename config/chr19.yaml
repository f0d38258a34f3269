# The paper's index experiments on up to 1,000 haplotypes of human chromosome 19:
#   snakemake --cores 8 --configfile config/chr19.yaml
# Estimated needs: 32 GB of memory and 150 GB of disk. The plain BWTs that pfbwt writes take nearly
# all of the disk (59 GB for 1,000 haplotypes), and are deleted once they have been used.
# Expect many hours, most of them in Bowtie and bwtscan.
# For just the index of all 1,000, use a `build` section in place of `experiments`.

datasets:
  chr19:
    description: 1000 Genomes phase 3 haplotypes of GRCh37 chromosome 19
    reference: https://ftp.ensembl.org/pub/grch37/release-115/fasta/homo_sapiens/dna/Homo_sapiens.GRCh37.dna.chromosome.19.fa.gz
    vcf: https://ftp.1000genomes.ebi.ac.uk/vol1/ftp/release/20130502/ALL.chr19.phase3_shapeit2_mvncall_integrated_v5b.20130502.genotypes.vcf.gz
    haplotypes: 1000
    direct: true # false writes the haplotypes first, as the paper does: 115 GB more
    non_acgtn: drop # as the paper's index does
    genome_fraction: 0.019

experiments:
  index:
    collections: &growing
      chr19: [1, 2, 10, 30, 50, 100, 250, 500, 1000]
  count:
    collections: *growing
  stages:
    collections: *growing

peers:
  # The paper ran Bowtie on up to 250 haplotypes, which took about 40 GB.
  bowtie: {max_symbols: 15000000000, time_limit_seconds: 21600}

memory_budget_gb: 30
