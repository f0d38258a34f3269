# The dependencies in pyproject.toml, without Snakemake. pfp itself comes from the install that
# started the workflow, so that rules and plan are always of one version.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - backports.zstd>=1.0,<2; python_version < '3.14'
      - biopython>=1.84,<2
      - filelock>=3.16,<5
      - isal>=1.6,<2
      - jinja2>=3.1,<4
      - jsonschema>=4.20,<5
      - llvmlite>=0.50,<0.51
      - matplotlib>=3.9,<4
      - numba>=0.68,<0.69
      - numpy>=2.0,<3
      - psutil>=6,<8
      - pydivsufsort>=0.0.18,<0.1
      - pysam>=0.24,<1
      - pyyaml>=6.0.1,<7
      - requests>=2.32,<3
      - rich>=14,<16
      - tabulate>=0.9,<1
      - tenacity>=9,<10
      - typer>=0.29,<0.30
      - urllib3>=2.2,<3
      - xopen>=2.1,<3
