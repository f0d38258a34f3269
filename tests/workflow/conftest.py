import hashlib
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from pfp._benchmark.study import Study
from pfp._benchmark.tables import read_table
from pfp._workflow.config import checked_config
from pfp._workflow.plan import Plan
from pfp._workflow.project import config_schema, write_project

# As in a user's environment, which has no pandas. Snakemake would take half a second to import it.
SNAKEMAKE = "import sys; sys.modules['pandas'] = None; from snakemake.cli import main; main()"


class Project:
    """A project as `pfp init` writes it."""

    def __init__(self, folder):
        self.folder = folder
        write_project(folder)
        own_bin = str(Path(sys.executable).parent)
        self.environment = os.environ | {
            "PATH": os.pathsep.join(part for part in os.get_exec_path() if part != own_bin),
            "PFP_DOWNLOAD_CACHE": str(folder / "cache"),
        }

    def configure(self, config):
        self.write("mine.yaml", yaml.safe_dump(config, sort_keys=False))

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def start(self, *arguments, config="mine.yaml"):
        """Start Snakemake, without its environment on PATH."""
        command = [sys.executable, "-c", SNAKEMAKE, *arguments, "--cores", "2"]
        return subprocess.Popen(
            command + (["--configfile", config] if config else []),
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def console(self, *arguments, config="mine.yaml", status=0):
        """Run Snakemake, and return all that it printed."""
        process = self.start(*arguments, config=config)
        printed = process.communicate()[0]
        assert process.returncode == status, printed
        return printed

    def run(self, *arguments, **options):
        """The same with Snakemake's full output."""
        return self.console(*arguments, "--printshellcmds", "--show-failed-logs", **options)

    def planned(self, *arguments, config="mine.yaml"):
        """How many jobs of each rule a run would start."""
        printed = self.run("-n", *arguments, config=config)
        table = printed.partition("Job stats:\n")[2].partition("\ntotal")[0]
        return {rule: int(count) for rule, count in map(str.split, table.splitlines()[2:])}

    def table(self, name):
        return read_table(self.folder / "results/tables", name)


class Genomes:
    """Small related sequences, and what the workflow must make of them."""

    def __init__(self):
        self._random = random.Random(7)
        self.reference = "".join(self._random.choices("ACGT", k=1500))

    def relative(self):
        letters = list(self.reference)
        for position in self._random.sample(range(len(letters)), 10):
            letters[position] = self._random.choice("ACGT")
        return "".join(letters)

    def panel(self, samples):
        """The text of a VCF over contig 19, and its haplotypes."""
        haplotypes = [list(self.reference) for _ in range(2 * samples)]
        names = "\t".join(f"S{number}" for number in range(samples))
        lines = [
            "##fileformat=VCFv4.2",
            "##contig=<ID=19>",
            '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
            f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}",
        ]
        for position in range(20, len(self.reference), 90):
            base = self.reference[position]
            other = self._random.choice([base + "TT", *"ACGT".replace(base, "")])
            carried = self._random.choices([0, 1], k=2 * samples)
            for haplotype, carries in zip(haplotypes, carried, strict=True):
                haplotype[position] = other if carries else base
            calls = "\t".join(f"{a}|{b}" for a, b in zip(carried[::2], carried[1::2], strict=True))
            lines.append(f"19\t{position + 1}\t.\t{base}\t{other}\t.\t.\t.\tGT\t{calls}")
        return "\n".join(lines) + "\n", ["".join(haplotype) for haplotype in haplotypes]

    @staticmethod
    def text(sequences):
        return "".join(f"{sequence}\n" for sequence in sequences).encode()

    @staticmethod
    def bwt(text):
        text += b"\0"
        return bytes(text[start - 1] for start in sorted(range(len(text)), key=lambda i: text[i:]))

    @classmethod
    def digest(cls, text):
        return hashlib.sha256(cls.bwt(text)).hexdigest()


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    return lambda name="project": Project(tmp_path_factory.mktemp("workflow") / name)


@pytest.fixture
def project(new_project):
    return new_project()


@pytest.fixture(scope="module")
def genomes():
    return Genomes()


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Plan a study as the Snakefile does, in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def plan(config):
        study = Study(Plan(checked_config(config, config_schema())))
        study.plan.check_inputs()
        study.check_settings()
        return study

    return plan
