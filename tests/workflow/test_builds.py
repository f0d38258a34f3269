"""`build`, in one job and in shards, and the examples of the guide."""

import gzip
import os
import re
import subprocess
import sys
from pathlib import Path


def test_a_growing_sheet_parses_only_new_shards(project, genomes):
    sequences = [genomes.relative() for _ in range(4)]
    rows = [
        f"=g{number};{project.write(f'g {number} $x.fa', f'>c{chr(10)}{sequence}')}\r\n"
        for number, sequence in enumerate(sequences)
    ]

    def save_as_a_spreadsheet_does(rows):
        sheet = "My genomes;\r\n;\r\n Name ; PATH \r\n" + "".join(rows)
        (project.folder / "sheet.csv").write_bytes(sheet.encode("utf-16"))

    build = {"datasets": ["g"], "outputs": ["bwt"], "verify": False}
    project.configure({"datasets": {"g": {"sheet": "sheet.csv"}}, "build": build, "shards": 2})
    save_as_a_spreadsheet_does(rows[:3])
    project.run()
    old = {path: path.stat().st_mtime_ns for path in project.folder.glob("results/shards/g/*.pfp")}
    assert len(old) == 2

    save_as_a_spreadsheet_does(rows)
    project.run()
    assert {path: path.stat().st_mtime_ns for path in old} == old
    bwt = project.folder / "results/build/g.bwt"
    assert bwt.read_bytes() == genomes.bwt(genomes.text(sequences))

    save_as_a_spreadsheet_does([rows[1], rows[0], *rows[2:]])
    assert project.planned()["shard_parse"] == 1
    save_as_a_spreadsheet_does(rows[:3])
    planned = project.planned()
    assert "shard_parse" not in planned
    assert planned["shard_gather"] == 1


def test_the_guide_runs_as_written(project):
    guide = (Path(__file__).parents[2] / "docs/your-data.md").read_text()
    path = os.pathsep.join([str(Path(sys.executable).parent), project.environment["PATH"]])
    for genome in project.folder.glob("resources/*.fasta.gz"):  # their starts are enough
        genome.write_bytes(gzip.compress(gzip.decompress(genome.read_bytes())[:5000]))
    printed = []
    for prose, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", guide, re.S):
        if language != "sh":
            project.write(re.findall(r"Save [^`]* as `(.+?)`", prose)[-1], code)
            continue
        done = subprocess.run(
            ["bash", "-ec", code],
            cwd=project.folder,
            env=project.environment | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        printed.append(done.stdout)
    located, counted, measured = printed
    assert "NC_002951.2|\t0\t40\t" in located
    assert re.search(r"^ACTACTGC[ACGT]+\t[1-9]", counted, re.M)
    assert re.search(r"people +40 .* pfp BWT .* ok", measured)
