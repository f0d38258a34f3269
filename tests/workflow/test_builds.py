"""`build`, in one job and in shards."""

import re

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

from pfp._cli.app import build_app
from pfp._workflow.datasets.shard_cuts import cut_into_shards, note_file, note_text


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
    save_as_a_spreadsheet_does(rows[1:])
    assert "text=" not in project.console()
    old = {path: path.stat().st_mtime_ns for path in project.folder.glob("results/shards/g/*.pfp")}
    assert {path.stem for path in old} == {"1.1-2", "2.3-3"}

    save_as_a_spreadsheet_does(rows)
    project.run()
    assert {path: path.stat().st_mtime_ns for path in old} == old
    bwt = project.folder / "results/build/g.bwt"
    assert bwt.read_bytes() == genomes.bwt(genomes.text(sequences))

    save_as_a_spreadsheet_does([rows[0], rows[2], rows[1], rows[3]])
    assert project.run().count("localrule shard_parse") == 1
    assert bwt.read_bytes() == genomes.bwt(genomes.text(sequences[n] for n in (0, 2, 1, 3)))
    assert len(list(project.folder.glob("results/shards/g/*.pfp"))) == 3
    save_as_a_spreadsheet_does([rows[0], rows[3]])
    planned = project.planned()
    assert "shard_parse" not in planned
    assert planned["shard_gather"] == 1


@given(st.data())
def test_only_shards_whose_genomes_changed_are_cut_again(tmp_path_factory, data):
    folder, parsed = tmp_path_factory.mktemp("notes"), {}
    lists = st.lists(st.sampled_from("abcdefghijkl"), min_size=1, unique=True).map(sorted)
    for listed, count in data.draw(st.lists(st.tuples(lists, st.integers(1, 5)), max_size=4)):
        cut = cut_into_shards(listed, count, folder)
        shards = {label: "".join(listed[rows]) for label, rows in cut.items()}
        assert "".join(shards.values()) == "".join(listed)
        whole = {label: held for label, held in parsed.items() if held in "".join(listed)}
        assert whole.items() <= shards.items()
        for label in data.draw(st.permutations(list(cut))):  # as jobs finish on a cluster
            note_file(folder, label).write_text(note_text(listed[cut[label]]))
            assert cut_into_shards(listed, count, folder) == cut
        for label in parsed.keys() - cut:  # as the merge does
            note_file(folder, label).unlink()
        parsed = shards


@pytest.mark.parametrize(("settings", "threads"), [({}, 2), ({"shards": 2, "threads": 1}, 1)])
def test_every_command_is_told_its_threads(project, settings, threads):
    project.write("a.fa", ">c\nACGT\n")
    config = {
        "datasets": {"d": {"file": "a.fa"}},
        "build": {"datasets": "d", "outputs": ["bwt", "movi"]},
        "searches": {"m": {"dataset": "d", "mem": "a.fa"}, "f": {"dataset": "d", "filter": "a.fa"}},
        "experiments": {"index": {"collections": {"d": "all"}}},
    }
    project.configure(config | settings)
    printed = project.run("-n")
    told = set()
    for name, words in re.findall(r"\bpfp ((?:shard |export )?\w+) ([^;&\n]*)", printed):
        command = typer.main.get_command(build_app(name.split()))
        for word in name.split():
            command = command.commands[word]
        if any("-t" in parameter.opts for parameter in command.params):
            assert f"-t {threads} " in words + " ", name
            told.add(name)
    assert told >= {"verify", "export verify", "mem", "filter"}
    assert set(re.findall(r"--threads=(\d+)", printed)) == {"1"}
    assert ("-p auto" in printed) != ("shards" in settings)
