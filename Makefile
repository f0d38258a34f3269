PYTHON ?= python3
CORES ?= all
unexport PYTHONDONTWRITEBYTECODE # or each of the many processes would compile them anew
BIN := .venv/bin
# Most modules are never imported, so Python compiles the others when they are.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile $(PIP_FLAGS) --constraint requirements.txt --editable

.PHONY: run test test-kernels test-programs test-quick lint test-install test-cluster pins

# The demo: the paper's six experiments on the data in resources/.
run: .venv/has-pfp
	$(BIN)/python -m snakemake --cores $(CORES)

# The kernels are compiled first, or each worker would wait for them.
test: .venv/has-dev
	$(BIN)/python -m pfp compile --no-packed
	$(MAKE) --no-print-directory --jobs 2 --keep-going test-kernels test-programs

# Kernels check no bounds, so their property tests run on kernels that are compiled with checks.
# Compiling those for large inputs twice takes too long, so `test-install` does that.
LARGE_TESTS := tests/core/test_packed.py tests/core/test_beyond_32_bits.py
KERNEL_TESTS := $(filter-out $(LARGE_TESTS),$(wildcard tests/core/test_*.py)) tests/verify \
	tests/align/test_hits.py tests/export/test_properties.py tests/sources/test_reads_agree.py
CHECKED_PYTEST := NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -p no:cacheprovider
test-kernels: .venv/has-dev
	$(CHECKED_PYTEST) $(KERNEL_TESTS)

# Files run in their own order, since the slowest have few tests and would otherwise come last.
# Snakemake often waits, so there is a worker more than CI has cores.
test-programs: .venv/has-dev
	$(BIN)/python -m pytest -n 3 --dist loadfile --no-loadscope-reorder \
		$(addprefix --ignore ,$(KERNEL_TESTS))

# The library and the commands, with fewer random examples and without the tests that take long.
SLOW := tests/cluster tests/install tests/report tests/workflow tests/docs tests/memory \
	tests/align/test_blastn.py \
	tests/commands/test_compile.py \
	tests/commands/test_faults.py::test_max_memory_is_kept_or_refused \
	tests/commands/test_stored.py::test_wrong_content_under_a_right_checksum_crashes_nothing \
	tests/core/test_beyond_32_bits.py \
	tests/core/test_bwt.py::test_the_64_bit_path \
	tests/core/test_forged_index.py \
	tests/core/test_packed.py \
	tests/core/test_shards.py::test_a_sharded_build_is_identical \
	tests/export/test_properties.py \
	tests/sources/test_fuzz.py \
	tests/sources/test_genomes.py::test_shards_join_to_what_one_job_records \
	tests/sources/test_text.py::test_options_and_selection \
	tests/variants/test_files.py::test_memory_does_not_follow_the_genotypes \
	tests/variants/test_simulate.py
test-quick: .venv/has-dev
	$(BIN)/python -m pytest -n 2 --hypothesis-profile quick $(addprefix --deselect ,$(SLOW))

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m snakefmt --check --compact-diff Snakefile workflow rules
	$(BIN)/python -m snakemake --lint --config shards=2

# Install the wheel and the last commit, each in a new environment, and run the workflow there.
# Without FROM, also run the other tests that take minutes.
test-install: .venv/has-dev
	$(BIN)/python -m pytest -m install $(if $(FROM),-k $(FROM))
	$(if $(FROM),,$(CHECKED_PYTEST) tests/core/test_packed.py)

# A sharded build on a private one-node Slurm. It needs root; see docs/cluster.md.
test-cluster: .venv/has-dev .venv/has-slurm
	$(BIN)/python -m pfp compile --no-packed
	tests/cluster/with-slurm $(BIN)/python -m pytest -m slurm -p no:cacheprovider

# Make requirements.txt agree with pyproject.toml. It needs uv; UPGRADE=1 takes the newest versions.
pins:
	uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-annotate --custom-compile-command "make pins" \
		$(if $(UPGRADE),--upgrade) --output-file requirements.txt

.venv/has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "This needs Python 3.11 or later. Name one: make PYTHON=python3.12 ..." >&2; exit 1; }
	$(PYTHON) -m venv .venv
	@touch $@

.venv/has-pfp: pyproject.toml requirements.txt .venv/has-pip
	$(INSTALL) .
	@touch $@

.venv/has-dev .venv/has-slurm: .venv/has-%: pyproject.toml requirements.txt .venv/has-pip
	$(INSTALL) '.[$*]'
	@touch $@ .venv/has-pfp
