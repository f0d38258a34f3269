"""Flags, output names, columns and stats keys mean what they meant in the first release.

outputs.json holds what `observe` saw of release 0.1.0, command by command in one folder. It leaves
out the p of a build without -w and -p, which is now chosen from the input and changes no result.
"""

import json
from pathlib import Path

from released.observing import observe

RELEASED = json.loads(Path(__file__).with_name("outputs.json").read_text())


def without_additions(current, released):
    if not isinstance(current, dict) or not isinstance(released, dict):
        return current
    return {
        key: without_additions(current[key], released[key]) for key in released if key in current
    }


def test_commands_print_and_write_what_they_did(pfp_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in RELEASED["inputs"].items():
        Path(name).write_text(content)
    for line, released in RELEASED["outputs"].items():
        current = observe(lambda *arguments: pfp_cli(*arguments).out, line)
        assert without_additions(current, released) == released, f"pfp {line}"
