import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_it_writes_configs_and_data_but_no_rules(pfp_cli, tmp_path):
    folder = tmp_path / "new" / "my project"
    pfp_cli("init", folder)
    written = contents(folder)
    parts = {"Snakefile", "config", "profiles", "resources"}
    assert {path.name for path in folder.iterdir()} == parts
    assert {"profiles/slurm/profile.yaml", "resources/panel.vcf.gz"} <= set(written)
    assert b"include: SNAKEFILE" in written.pop("Snakefile")
    assert written == {name: (ROOT / name).read_bytes() for name in written}


def test_a_project_holds_no_dead_link(pfp_cli, tmp_path):
    pfp_cli("init", tmp_path)
    pages = list(tmp_path.rglob("*.md"))
    assert pages
    for page in pages:
        links = re.findall(r"\]\((?!http)([^)#]*)", page.read_text())
        assert [link for link in links if not (page.parent / link).exists()] == []


def test_it_keeps_other_files_and_fills_in_what_is_missing(pfp_cli, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/mine.yaml").write_text("mine")
    pfp_cli("init", tmp_path)
    whole = contents(tmp_path)
    assert whole["config/mine.yaml"] == b"mine"
    (tmp_path / "Snakefile").unlink()
    pfp_cli("init", tmp_path)
    assert contents(tmp_path) == whole


@pytest.mark.parametrize("name", ["config/config.yaml", "profiles", "Snakefile/notes"])
def test_anything_in_the_way_stops_it_before_it_writes(pfp_cli, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = set(tmp_path.rglob("*"))
    message = pfp_cli("init", tmp_path, status=1).err
    assert f"{tmp_path / name.removesuffix('/notes')}: already there" in message
    assert set(tmp_path.rglob("*")) == before
    assert contents(tmp_path) == {name: b"mine"}


def test_it_does_not_write_through_a_dangling_link(pfp_cli, tmp_path):
    (tmp_path / "Snakefile").symlink_to("elsewhere")
    pfp_cli("init", tmp_path, status=1)
    assert [path.name for path in tmp_path.iterdir()] == ["Snakefile"]


def test_a_file_is_no_folder(pfp_cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    assert "file: already there" in pfp_cli("init", tmp_path / "file", status=1).err
    assert contents(tmp_path) == {"file": b"mine"}
