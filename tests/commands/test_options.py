"""No option is dropped, and values are read as Typer reads them."""

import subprocess
import sys
from pathlib import Path

import pytest
from command_line import parameters, parse, runnable
from typer import TyperException

import pfp
from pfp._cli import parser


def two_values(parameter):
    kind = parameter.type_descriptor
    if kind.choices:
        return kind.choices[:2]
    lowest = parameter.min or 0
    return (lowest, lowest + 1) if kind.annotation in (int, float) else ("one", "two")


def required(command, but):
    words = [str(two_values(item)[0]) for item in parameters(command, "argument") if item.required]
    for option in parameters(command, "option"):
        if option.required and option is not but:
            words += [option.opts[0], str(two_values(option)[0])]
    return words


@pytest.mark.parametrize("command", runnable())
def test_every_option_given_twice(command):
    for option in parameters(command, "option"):
        others, name, alias = required(command, but=option), option.opts[0], option.opts[-1]
        if option.is_flag:
            assert parse(command, [*others, name, alias])[option.name] is True
            continue
        first, second = map(str, two_values(option))
        same, different = ([*others, name, first, alias, value] for value in (first, second))
        if option.multiple:
            assert [*map(str, parse(command, different)[option.name])] == [first, second]
            continue
        assert parse(command, same) == parse(command, [*others, name, first])
        with pytest.raises(TyperException, match=f"{name}.*'{first}' and '{second}'"):
            parse(command, different)


@pytest.mark.parametrize("twice", [["-t1", "--threads=2"], ["-ct", 1, "-t", 2]])
def test_a_changed_option_is_a_usage_error(pfp_cli, text, twice):
    assert "--threads / -t takes one value" in pfp_cli("bwt", "in.fa", *twice, status=2).err
    assert not Path("in.fa.bwt").exists()


def test_lists_are_combined_and_guarded(pfp_cli, text):
    Path("more.fa").write_text(">m\nACGT\n")
    Path("first").write_text("more.fa\n")
    Path("second").write_text("in.fa\n")
    lists = ["--list", "first", "--list", "second"]
    assert pfp_cli("text", *lists).out == b"ACGT\n" + text
    pfp_cli("bwt", *lists)
    assert Path("first.bwt").read_bytes() == pfp.bwt(b"ACGT\n" + text)
    assert "would overwrite" in pfp_cli("text", *lists, "-o", "second", status=2).err
    samples = ["--reference", "in.fa", "--vcf", "v", "--samples-file", "first", "-o", "first"]
    assert "would overwrite" in pfp_cli("text", *samples, status=2).err


@pytest.mark.parametrize("command", ["index", "bwt", "text", "verify", "shard parse"])
@pytest.mark.parametrize("letter", ["-s", "-S"])
def test_the_letters_that_bcftools_has_for_samples_lead_to_ours(pfp_cli, command, letter):
    source = ["--reference", "ref.fa", "--vcf", "in.vcf", letter, "007"]
    assert "--samples-file" in pfp_cli(*command.split(), *source, status=2).err


@pytest.mark.parametrize(
    "value", ["1", "007", "1024", "0", "1025", "-1", "+2", "2.0", "2.5", " 2", "", "x", "9" * 5000]
)
@pytest.mark.parametrize("option", ["--threads", "--format", "--remove", "-n"])
def test_plain_values_are_read_as_typer_reads_them(monkeypatch, option, value):
    def outcome():
        try:
            return parse("pfp text", ["in.fa", option, value])
        except TyperException as error:
            return str(error)

    def by_typer(_self, value, param, ctx):
        return type(param).get_runtime_param(param).coerce(value, param, ctx)

    ours = outcome()
    monkeypatch.setattr(parser._PlainValues, "coerce", by_typer)
    theirs = outcome()
    if isinstance(theirs, str):
        assert ours == theirs
    else:
        (name,) = (item.name for item in parameters("pfp text", "option") if option in item.opts)
        assert ours[name] == theirs[name]


def test_an_ordinary_command_does_not_load_pydantic(text):
    command = ["-m", "pfp", "text", "in.fa", "-t", "2", "--format", "text", "-o", "out"]
    imports = subprocess.run([sys.executable, "-X", "importtime", *command], capture_output=True)
    assert imports.returncode == 0
    assert b"typer" in imports.stderr
    assert b"pydantic" not in imports.stderr
