# What commits 8c0b0f9 and 768f769 promised of the workflow. Add to it, and change nothing.

# Every config key, each with a value that shows what it does.
config:
  datasets:
    text:
      file: text.txt
      format: text
      remove: "!"
      description: words
    download: {file: {url: "http://127.0.0.1/a.fa", checksum: "md5:0123456789abcdef0123456789abcdef"}}
    listed:
      genomes: [a.fa, b.fa]
      non_acgtn: "n"
      reverse_complements: true
      separators: false
    sheet: {sheet: sheet.csv}
    taxon: {ncbi: {summary: summary.txt, taxon: 590, first: 3}}
    project: {ncbi: {summary: summary.txt, bioproject: PRJNA1, first: 4}}
    people:
      reference: a.fa
      vcf: panel.vcf
      samples: [S1, S0]
      haplotypes: 3
      region: "19:1-900"
      direct: true
      genome_fraction: 0.5
  build:
    datasets: [text, download, listed, sheet, taxon, project, people]
    outputs: [index, bwt, rle]
    locate: true
    verify: false
  experiments:
    sizes: {collections: {text: all}, settings: [{w: 4, p: 11}]}
    bwt: {collections: {listed: [1, 2]}, settings: [{w: 5, p: 12}]}
    sweep: {collections: {listed: [2]}, w: [7], p: [13, 14]}
    index: {collections: {people: [2]}}
    count: {collections: {people: [2]}, patterns: 9, length: 8, seed: 7}
    stages: {collections: {people: [2]}}
  peers:
    bigbwt: {path: peer, max_symbols: 77, time_limit_seconds: 66}
    ropebwt3:
    grlbwt:
    bowtie:
  w: 6
  p: 30
  threads: 2
  repeats: 3
  overlap: true
  memory_budget_gb: 1.5
  download_cache: kept
  ncbi_url: http://127.0.0.1/api

# For each of these, one of the commands that the config above leads to has all its words.
commands:
  - pfp index text.txt --format=text '--remove=!' --locate -w 6 -p 30 -t 2
  - pfp bwt --non-acgtn=n --reverse-complements --no-separators --rle
  - pfp bwt --vcf=panel.vcf --reference=a.fa --samples=S1,S0 --haplotypes=3 --region=19:1-900
  - http://127.0.0.1/a.fa --checksum=md5:0123456789abcdef0123456789abcdef --cache=kept
  - genomes --cache=kept --ncbi-url=http://127.0.0.1/api
  - --summary=summary.txt --taxon=590 --first=3
  - --summary=summary.txt --bioproject=PRJNA1 --first=4
  - sizes -w 4 -p 11
  - pfbwt -w 5 -p 12 --threads=2 --repeats=3
  - pfbwt -w 7 -p 14
  - rlfm_total -w 6 -p 30
  - patterns --number=9 --length=8 --seed=7
  - baseline --memory-budget 1500000000
  - peer bigbwt --max-symbols=77 --time-limit=66 --memory-budget=1500000000
  - peer ropebwt3 --time-limit=3600
  - peer grlbwt
  - peer bowtie

# The keys, values and paths that only 768f769 has.
later:
  config:
    datasets:
      listed: {genomes: "?.fa", prefix_names: true, description: null}
      people: {reference: a.fa, vcf: [panel.vcf], bwt_sha256: {2: "abababababababababababababababababababababababababababababababab"}}
    build:
      datasets: [listed, people]
      outputs: [index, ropebwt3, movi]
      sample_distance: 5
      compressed: true
    experiments:
      index: {collections: {people: [2, all]}}
    window: 7
    modulus: auto
  commands:
    - pfp index --prefix-names --sample-distance=5 --compressed -w 7 -p auto
    - pfp export ropebwt3 --vcf=panel.vcf -w 7 -p auto
    - pfp export movi --prefix-names
    - export verify --against results/build/people.movi
    - rlfm_total results/runs/people/all/collection.json -w 7 -p 100
    - 'collection "bwt_sha256": "abababababababababababababababababababababababababababababababab",'
  # With `shards: 2`.
  paths:
    - build/listed.fmd
    - build/listed.fmd.ssa
    - build/listed.fmd.len.gz
    - build/listed.fmd.verified
    - build/listed.movi
    - build/listed.movi.verified
    - inputs/people/checksums.tsv
    - shards/listed/export/2.2-2.pfp
    - shards/people/export/1of2.pfp

defaults:
  given:
    datasets: {text: {file: text.txt}}
    build: {datasets: [text]}
    experiments:
      sizes: &text {collections: {text: all}}
      bwt: *text
      sweep: *text
      count: *text
  filled:
    build: {outputs: [index], locate: false, verify: true}
    experiments:
      sizes: &settings {settings: [{w: 6, p: 20}, {w: 8, p: 50}, {w: 10, p: 100}]}
      bwt: *settings
      sweep: {w: [6, 8, 10], p: [50, 100, 200, 400, 800]}
      count: {patterns: 100000, length: 100, seed: 1}
    w: 10
    p: auto
    repeats: 1
    overlap: false
    memory_budget_gb: 16
    ncbi_url: https://api.ncbi.nlm.nih.gov/datasets/v2

# Under results/, for the config above with `verify: true` and `shards: 2`.
paths:
  - build/listed.pfi
  - build/listed.pfi.verified
  - build/listed.bwt
  - build/listed.rle
  - shards/listed/1.1-1.pfp
  - shards/people/2of2.pfp
  - genomes/listed/1-2.txt
  - genomes/listed/1-2.txt.tsv
  - genomes/taxon/sheet.tsv
  - downloads/37f742b3cd07/a.fa
  - downloads/37f742b3cd07/a.fa.sha256
  - runs/people/checksums.tsv
  - runs/listed/2/pfbwt.w5.p12.json
  - runs/listed/2/pfbwt.w5.p12.rle
  - runs/listed/2/simplebwt.json
  - runs/listed/2/bigbwt.json
  - runs/people/2/rlfm_total.w6.p30.pfi
  - tables/provenance.json
  - figures/sizes.svg
  - figures/bwt.png
  - figures/sweep.svg
  - figures/index.svg
  - figures/count.svg
  - figures/stages.png
  - report.html

# The columns of results/tables/NAME.tsv, in order, with their types.
tables:
  sizes:
    dataset:str genomes:int symbols:int w:int p:int dictionary_phrases:int parse_phrases:int
    dictionary_bytes:int parse_bytes:int percent:float
  bwt:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int status:str repeats:int
    seconds:float seconds_min:float seconds_max:float cpu_seconds:float peak_bytes:int
    peak_bytes_min:int peak_bytes_max:int runs:int dictionary_bytes:int parse_bytes:int
    rle_bytes:int note:str
  sweep:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int status:str repeats:int
    seconds:float seconds_min:float seconds_max:float cpu_seconds:float peak_bytes:int
    peak_bytes_min:int peak_bytes_max:int dictionary_bytes:int parse_bytes:int best_time:bool
    best_memory:bool
  index:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int status:str repeats:int
    seconds:float seconds_min:float seconds_max:float cpu_seconds:float peak_bytes:int
    peak_bytes_min:int peak_bytes_max:int runs:int index_bytes:int count_microseconds:float note:str
    compressed_bytes:int open_seconds:float open_peak_bytes:int
  extrapolation:
    dataset:str genomes:int symbols:int target_genomes:int factor:float seconds:float peak_bytes:int
    index_bytes:int
  count:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int status:str repeats:int
    seconds:float seconds_min:float seconds_max:float cpu_seconds:float peak_bytes:int
    peak_bytes_min:int peak_bytes_max:int patterns:int length:int hits:int microseconds:float
    microseconds_min:float microseconds_max:float
  stages:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int status:str repeats:int
    seconds:float seconds_min:float seconds_max:float cpu_seconds:float peak_bytes:int
    peak_bytes_min:int peak_bytes_max:int output_bytes:int
  repeats:
    dataset:str genomes:int symbols:int method:str w:int p:int threads:int repeat:int seconds:float
    cpu_seconds:float peak_bytes:int cpu:str
  verification:
    dataset:str genomes:int symbols:int method:str w:int p:int check:str passed:bool bwt_sha256:str
  paper:
    experiment:str dataset:str genomes:int method:str w:int p:int quantity:str value:float
    source:str hardware:str

provenance: [schema_version, created, versions, peers, hardware, idle, overlap, seeds, datasets, config]
