"""Flags, output names, columns and stats keys mean what they meant in each release.

outputs.COMMIT.json holds what `observe` saw there, command by command in one folder. For 8c0b0f9 it
leaves out the p of a build without -w and -p, which is chosen from the input and changes no result.
"""

import json
from pathlib import Path

import pytest
from released.observing import observe


def without_additions(current, released):
    if not isinstance(current, dict) or not isinstance(released, dict):
        return current
    return {
        key: without_additions(current[key], released[key]) for key in released if key in current
    }


@pytest.mark.parametrize("commit", ["8c0b0f9", "768f769"])
def test_commands_print_and_write_what_they_did(pfp_cli, tmp_path, monkeypatch, commit):
    pins = json.loads(Path(__file__).with_name(f"outputs.{commit}.json").read_text())
    monkeypatch.chdir(tmp_path)
    for name, content in pins["inputs"].items():
        Path(name).write_text(content)
    for line, released in pins["outputs"].items():
        current = observe(lambda *arguments: pfp_cli(*arguments).out, line)
        assert without_additions(current, released) == released, f"pfp {line}"
