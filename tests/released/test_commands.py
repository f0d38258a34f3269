"""Every command line that a release took is still taken, with the same defaults."""

import json
import math
from pathlib import Path

import pytest
from command_line import commands, parameters

from pfp._system.cores import default_threads

# A later release may allow more values, but not fewer.
COUNTS = {"1": (1, 1), "0-1": (0, 1), "1+": (1, math.inf), "0+": (0, math.inf)}
TYPES = {bool: "flag", int: "integer", float: "number"}


def read_released(commit):
    _legend, *blocks = (
        Path(__file__).with_name(f"commands.{commit}.txt").read_text().strip().split("\n\n")
    )
    return {
        (commit, name): [[*map(str.strip, line.split("|")), "", ""][:5] for line in lines]
        for name, *lines in map(str.splitlines, blocks)
    }


RELEASED = read_released("8c0b0f9") | read_released("768f769")


def parameters_by_name(command):
    named = {flag: option for option in parameters(command, "option") for flag in option.opts}
    arguments = enumerate(parameters(command, "argument"), 1)
    return named | {f"argument {place}": argument for place, argument in arguments}


@pytest.mark.parametrize(("commit", "command"), RELEASED)
def test_arguments_and_options(commit, command):
    assert command in commands()
    current, pinned = parameters_by_name(command), set()
    for name, kind, count, default, values in RELEASED[commit, command]:
        spellings = name.split() if name.startswith("-") else [name]
        assert set(spellings) <= set(current), name
        (now,) = {current[spelling] for spelling in spellings}
        pinned.add(now)
        assert TYPES.get(now.type_descriptor.annotation, "text") == kind, name
        shown = "" if now.default is None or now.default is False else str(now.default)
        default = str(default_threads()) if default == "cores" else default
        assert shown == default or name in ("-w", "-p")  # see the test below
        least, most = COUNTS[count]
        assert now.required <= least, name
        assert most == 1 or now.multiple or now.nargs == -1, name
        assert_takes(now, values)
    assert [item.name for item in current.values() if item.required and item not in pinned] == []


def test_w_and_p_keep_their_defaults_wherever_they_show(pfp_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text").write_text("GATTACA")

    def settings(*arguments):
        pfp_cli(*arguments, "text", "-o", "out", "--stats", "stats")
        stats = json.loads(Path("stats").read_text())
        return stats["w"], stats["p"]

    assert settings("parse") == settings("bwt", "--keep-parse", "kept") == (10, 100)
    assert settings("index", "--hash", "bigbwt") == (10, 100)
    assert (settings("bwt", "-w", 6), settings("bwt", "-p", 20)) == ((6, 100), (10, 20))
    assert settings("bwt") == settings("index") == settings("bwt", "-p", "auto") != (10, 100)
    pfp_cli("shard", "parse", "text", "--shard", 1, "-o", "shard")
    assert b"\nw\t10\np\t100\n" in pfp_cli("info", "shard").out


def assert_takes(parameter, values):
    lowest, is_range, highest = values.partition("..")
    if choices := parameter.type_descriptor.choices:
        assert set(values.split() or ["anything"]) <= set(choices), parameter.name
    if parameter.min is not None:
        assert is_range and parameter.min <= int(lowest), parameter.name
    if parameter.max is not None:
        assert highest and parameter.max >= int(highest), parameter.name
