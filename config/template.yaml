# A start for your own data. Copy this file, edit it, and run
#   snakemake --cores 8 --configfile config/mine.yaml
# As it stands it runs on the demo's files, in 1 GB of memory and 1 GB of disk. Paths start at the
# folder in which you run snakemake. README.md in this folder explains every key.

datasets:
  # One file a genome: paths, folders, URLs or NCBI assembly accessions.
  bacteria:
    genomes:
      - resources/COL.fasta.gz
      - resources/N315.fasta.gz
    # reverse_complements: true
    # non_acgtn: n
    # genome_per_record: true # if a file holds many genomes

  # Haplotypes from a reference and a phased VCF. Either may be a URL.
  people:
    reference: resources/region.fa.gz
    vcf: resources/panel.vcf.gz
    haplotypes: 20 # leave this out for all of them
    direct: true # parse straight from the VCF, and never write the haplotypes
    # samples: [HG00096, HG00097]
    # region: "20:1000001-2000000"

  # The same as `genomes`, from a sheet with a column called path, url or accession.
  # isolates:
  #   sheet: isolates.csv

  # The first assemblies of a taxon or BioProject.
  # listeria:
  #   ncbi: {summary: assembly_summary.txt, taxon: Listeria monocytogenes, first: 100}

  # One file that holds everything: sequences, or any text.
  # pangenome:
  #   file: pangenome.fa.gz

# What to build and keep, in results/build/.
build:
  datasets: [bacteria, people]
  outputs: [index] # and bwt, rle
  locate: true

# What to look for, in results/searches/ and on the page results/collections.html.
# searches:
#   assays: {dataset: bacteria, pcr: resources/assays.csv}
#   genes: {dataset: bacteria, align: genes.fa, min_identity: 90}
#   clean: {dataset: people, filter: {samples: reads.csv}}

# Spread each build over so many jobs. When genomes are added, only their shards are parsed.
# shards: 8

# What to measure, for results/report.html. Delete this section if you only want to build.
experiments:
  bwt:
    collections: {bacteria: all, people: [5, 20]}
    settings: [{w: 10, p: 100}]
  # sizes:
  #   collections: {bacteria: all}
  # sweep:
  #   collections: {bacteria: all}
  # index:
  #   collections: {people: [5, 20]}
  # count:
  #   collections: {people: [5, 20]}
  # stages:
  #   collections: {people: [5, 20]}

# Other programs to measure beside ours. One that is missing gets a row that says so.
# peers:
#   bigbwt: {path: ~/src/Big-BWT}
#   ropebwt3:
#   grlbwt:
#   bowtie: {max_symbols: 100000000, time_limit_seconds: 3600}

repeats: 1
memory_budget_gb: 16 # simplebwt is skipped above it, and peers are stopped
