# The demo: an index, a search and all six experiments on the data in resources/, without a network.
# It needs about 1 GB of memory and 1 GB of disk. README.md in this folder explains every key.

datasets:
  chr20:
    description: 1000 Genomes haplotypes of GRCh37 20:1,000,001-4,000,000
    reference: resources/region.fa.gz
    vcf: resources/panel.vcf.gz
    haplotypes: 200
    direct: true
    genome_fraction: 0.00097 # 3 Mb of 3.1 Gb
  s_aureus:
    description: complete genomes of Staphylococcus aureus
    genomes:
      - resources/COL.fasta.gz
      - resources/N315.fasta.gz
      - resources/USA300_FPR3757.fasta.gz

build:
  datasets: [s_aureus]
  locate: true

searches:
  assays: {dataset: s_aureus, pcr: resources/assays.csv}

experiments:
  sizes:
    collections: {chr20: [1, 3, 10, 50], s_aureus: all}
  bwt:
    collections: {chr20: [1, 3, 10, 50, 200], s_aureus: all}
    settings: [{w: 10, p: 100}]
  sweep:
    collections: {chr20: [50]}
    w: [10]
    p: [4, 20, 100, 500]
  index:
    collections: {chr20: [1, 3, 10, 200]}
  count:
    collections: {chr20: [1, 3, 10, 200]}
  stages:
    collections: {chr20: [1, 3, 10, 20]}

memory_budget_gb: 1

peers:
  bowtie: {max_symbols: 4000000, time_limit_seconds: 60}
