"""What a build prints when it succeeds, has nothing to do, or fails."""

import hashlib
import re
import shutil

import pytest
from loopback import Loopback

from pfp._workflow.messages import cause_in, distinct


def test_a_good_an_idle_and_a_failed_run(project, genomes):
    folder = project.folder / "g"
    folder.mkdir()
    (folder / "1.fa").write_text(f">19\n{genomes.reference}\n")
    unphased = project.write("panel.vcf", genomes.panel(1)[0].replace("|", "/"))
    datasets = {"mine": {"genomes": "g"}, "people": {"reference": "g/1.fa", "vcf": unphased}}
    project.configure({"datasets": datasets, "build": {"datasets": list(datasets)}})
    ending = ["Result: results/collections.html"]
    ending += [f"Result: results/build/{name}.pfi (verified)" for name in datasets]

    # As on Apple Silicon, where the solver of Snakemake's usual scheduler cannot start.
    project.write("pulp.py", "class apis: LpSolverDefault = type('', (), {'name': 'CBC'})\n"
        "def getSolver(name): return type('', (), {'available': lambda: True})\n")  # fmt: skip
    good = project.console().splitlines()
    progress = [line for line in good if re.match(r"\[ ?\d+/11\] \d\d:\d\d:\d\d \w+", line)]
    (warning,) = [line for line in good if line.startswith("Warning: people: ")]
    assert "unphased" in warning
    assert (len(progress), good[1:]) == (11, [*progress, warning, *ending])
    (log,) = project.folder.glob(".snakemake/log/*")
    assert "localrule verify_build" in log.read_text()

    idle, *rest = project.console().splitlines()[1:]
    assert idle.startswith("Nothing to be done")
    assert rest == [warning, *ending]

    index, mark = (project.folder / f"results/build/mine.pfi{end}" for end in ("", ".verified"))
    old = index.read_bytes()
    (folder / "2.fa.gz").write_bytes(b"\x1f\x8b\x08 cut short")
    failed = project.console(status=1)
    assert re.search(r"^Error: mine: \S*g/2.fa.gz: .*gzip.*\n.*logs/mine/build", failed, re.M)
    assert "Out of date, and left as it was: results/build/mine.pfi\n" in failed
    assert "Result: results/build/mine" not in failed
    assert len(failed.splitlines()) <= 11
    assert index.read_bytes() == old
    assert mark.read_text() == f"{hashlib.sha256(old).hexdigest()}  mine.pfi\n"

    (folder / "2.fa.gz").write_text(">c\nGATTACA\n")
    project.configure({"datasets": datasets, "build": {"datasets": "mine", "verify": False}})
    assert project.console().endswith("Result: results/build/mine.pfi\n")
    assert index.read_bytes() != old
    assert not mark.exists()


def test_deleting_the_download_cache_gets_the_newer_files(project, genomes):
    with Loopback() as server:

        def publish():
            sequences = {name: genomes.relative() for name in ("listed", "whole")}
            for name, sequence in sequences.items():
                server.add(f"{name}.fa", f">c\n{sequence}\n".encode())
            return {name: genomes.bwt(genomes.text([text])) for name, text in sequences.items()}

        def built():
            return {path.stem: path.read_bytes() for path in project.folder.glob("results/build/*")}

        listed, whole = server.url("listed.fa"), server.url("whole.fa")
        datasets = {"listed": {"genomes": listed}, "whole": {"file": whole}}
        build = {"datasets": list(datasets), "outputs": "bwt", "verify": False}
        project.configure({"datasets": datasets, "build": build})
        for _ in range(2):
            shutil.rmtree(project.folder / "cache", ignore_errors=True)
            expected = publish()
            project.console()
            assert built() == expected
        project.folder = project.folder.rename(project.folder.with_name("with its cache"))
        assert project.planned() == {}
        assert len(server.visits) == 4


def test_snakemakes_own_errors_are_shown(project):
    assert "No rule to produce nonsense" in project.console("nonsense", config=None, status=1)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("pfp: read\npfp: error: 2 failed:\n  a\n  b\npfp: error: exit 1\n", "2 failed:\n  a\n  b"),
        ("Traceback\n  File x\nKeyError: 3\n\n", "KeyError: 3"),
        ("pfp: interrupted\n", "it was interrupted, by hand or at a cluster's time limit"),
        ("pfp: 3 inputs\n", None),
    ],
)
def test_the_cause_is_the_first_error(log, cause):
    assert cause_in(log) == cause


def test_a_warning_is_given_once_with_its_largest_count():
    warnings = ["chr1.vcf: 9 sites", "chr1.vcf: 1,200 sites", "chr2.vcf: 3 sites"]
    assert distinct(warnings * 2) == warnings[1:]
