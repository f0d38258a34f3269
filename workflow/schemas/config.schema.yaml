$schema: https://json-schema.org/draft/2020-12/schema
description: The config of the pfp-bwt workflow. config/README.md explains every key.

$defs:
  positive: &positive {type: integer, minimum: 1}
  text: &text {type: string, minLength: 1}
  count: &count {type: integer, minimum: 0}
  switch: &switch {type: boolean}
  percent: &percent {type: number, minimum: 0, maximum: 100}
  source: &source
    type: [string, object]
    minLength: 1
    additionalProperties: false
    required: [url]
    properties: {url: *text, checksum: *text}
  collections: &collections
    type: object
    minProperties: 1
    additionalProperties:
      if: {type: array}
      then:
        minItems: 1
        uniqueItems: true
        items: {anyOf: [*positive, const: all], description: "`all` or a size from 1"}
      else: {const: all, description: "`all` or a list of sizes such as [10, 100]"}
  settings: &settings
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: object
      additionalProperties: false
      required: [w, p]
      properties: {w: *positive, p: *positive}
    default: [{w: 6, p: 20}, {w: 8, p: 50}, {w: 10, p: 100}]
  reads: &reads
    type: [string, array, object]
    minLength: 1
    minItems: 1
    items: *text
    additionalProperties: false
    required: [samples]
    properties: {samples: *text}
  numbers: &numbers {type: array, minItems: 1, uniqueItems: true, items: *positive}
  experiment: &experiment {type: object, additionalProperties: false, required: [collections]}
  peer: &peer
    type: [object, "null"]
    additionalProperties: false
    properties:
      path: *text
      max_symbols: *positive
      time_limit_seconds: {type: number, exclusiveMinimum: 0, default: 3600}

type: object
additionalProperties: false
required: [datasets]
properties:
  datasets:
    type: object
    minProperties: 1
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired:
        vcf: [reference]
        reference: [vcf]
        samples: [vcf]
        haplotypes: [vcf]
        region: [vcf]
        direct: [vcf]
      properties:
        description: {type: [string, "null"]}
        file: *source
        genomes: {type: array, minItems: 1, items: *text}
        sheet: *text
        ncbi:
          type: object
          additionalProperties: false
          required: [summary, first]
          properties: {summary: *text, taxon: *text, bioproject: *text, first: *positive}
        reference: *source
        vcf: {<<: *source, type: [string, object, array], minItems: 1, items: *source}
        samples: {type: array, minItems: 1, items: *text}
        haplotypes: *positive
        region: *text
        direct: *switch
        format: {enum: [auto, sequences, text]}
        non_acgtn: {enum: [keep, "n", drop]}
        reverse_complements: *switch
        separators: *switch
        remove: *text
        prefix_names: *switch
        genome_per_record: *switch
        whole_names: *switch
        metadata: *text
        group_by: *text
        bwt_sha256:
          type: object
          propertyNames: {pattern: "^([0-9]+|all)$", description: "`all` or a size"}
          additionalProperties:
            {type: string, pattern: "^[0-9a-f]{64}$", description: a SHA-256 in lower case}
        genome_fraction: {type: number, exclusiveMinimum: 0, maximum: 1}

  build:
    type: object
    additionalProperties: false
    required: [datasets]
    properties:
      datasets: {type: array, minItems: 1, uniqueItems: true, items: *text}
      outputs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: [index, bwt, rle, ropebwt3, movi]}
        default: [index]
      locate: {type: boolean, default: false}
      sample_distance: *positive
      compressed: *switch
      verify: {type: boolean, default: true}
  shards: *positive

  searches:
    type: object
    minProperties: 1
    additionalProperties:
      type: object
      additionalProperties: false
      required: [dataset]
      properties:
        dataset: *text
        group_by: *text
        search: *text
        pcr:
          type: [string, object]
          minLength: 1
          additionalProperties: false
          required: [forward, reverse]
          properties: {forward: *text, reverse: *text, probe: *text}
        align: *text
        mem: *reads
        filter: {<<: *reads, maxItems: 2}
        mismatches: *count
        k: *count # another name of mismatches
        edits: *switch
        forward_only: *switch
        pam: *text
        pam_before: *switch
        circular: *switch
        bed: *switch
        by: {enum: [site, hit, genome, variant, allele]}
        max_length: *positive
        exact_end: *count
        fasta: {type: [boolean, string], minLength: 1}
        min_identity: *percent
        min_coverage: *percent
        paf: *switch
        top: *positive
        as_one: *switch
        best: *switch
        min_length: *positive
        min_count: *positive
        positions: *count
        gap: *count
        cov: *switch
        min_covered: {type: number, minimum: 0, maximum: 1}
        reference: *text
        interleaved: *switch
        no_name_check: *switch
        matched: *switch
        unmatched: *switch

  experiments:
    type: object
    additionalProperties: false
    default: {}
    properties:
      sizes:
        <<: *experiment
        properties: {collections: *collections, settings: *settings}
      bwt:
        <<: *experiment
        properties: {collections: *collections, settings: *settings}
      sweep:
        <<: *experiment
        properties:
          collections: *collections
          w: {<<: *numbers, default: [6, 8, 10]}
          p: {<<: *numbers, default: [50, 100, 200, 400, 800]}
      index:
        <<: *experiment
        properties: {collections: *collections}
      count:
        <<: *experiment
        properties:
          collections: *collections
          patterns: {<<: *positive, default: 100000}
          length: {<<: *positive, default: 100}
          seed: {type: integer, minimum: 0, default: 1}
      stages:
        <<: *experiment
        properties: {collections: *collections}
  peers:
    type: object
    additionalProperties: false
    default: {}
    properties: {bigbwt: *peer, ropebwt3: *peer, grlbwt: *peer, bowtie: *peer}

  w: {<<: *positive, default: 10}
  p: {anyOf: [*positive, const: auto], description: "`auto` or a number from 1", default: auto}
  window: *positive # these two are other names of w and p
  modulus: {anyOf: [*positive, const: auto]}
  threads: *positive
  repeats: {<<: *positive, default: 1}
  overlap: {type: boolean, default: false}
  memory_budget_gb: {type: number, exclusiveMinimum: 0, default: 16}
  download_cache: *text
  ncbi_url: {<<: *text, default: "https://api.ncbi.nlm.nih.gov/datasets/v2"}
