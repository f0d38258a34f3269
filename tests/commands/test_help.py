"""Help reads as prose, and its examples are commands that the parser takes."""

import re
import shlex
import subprocess
import sys

import pytest
from command_line import commands, parameters, parse, runnable
from typer.core import TyperCommand, TyperOption

from pfp._cli import typer_internals
from pfp._cli.examples import examples_of


@pytest.mark.parametrize("command", commands())
def test_help_has_every_option_and_no_python_type(pfp_cli, command):
    words = command.split()[1:]
    page = pfp_cli(*words, "-h").out.decode()
    assert page.startswith(f"Usage: {command} [OPTIONS]")
    assert not re.search(r"<(bool|str|int|float|path|list)|[{}]|\bNone\b", page)
    for option in parameters(command, "option"):
        assert option.hidden or all(flag in page for flag in option.opts)
    for member in getattr(commands()[command], "commands", ()):
        assert f"\n  {member} " in page
    assert all(f"\n  {example}\n" in page for example in examples_of(command))


@pytest.mark.parametrize("command", ["pfp", *(name for name in runnable() if "study" not in name)])
def test_each_main_command_has_examples_that_parse(command):
    assert any(example.startswith(command) for example in examples_of(command))
    for example in examples_of(command):
        (name,) = (name for name in runnable() if f"{example} ".startswith(f"{name} "))
        parse(name, shlex.split(example.removeprefix(name)))


def test_the_private_parts_of_typer_are_where_we_take_them():
    assert issubclass(TyperCommand, typer_internals.Command)
    assert issubclass(TyperOption, typer_internals.Parameter)
    # Typer would convert with Pydantic if it no longer called the method that we override.
    script = """
import sys
from pfp._cli import main
assert main(["text", "absent.fa", "-t", "3", "--format", "text"]) == 1
assert "pydantic" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
