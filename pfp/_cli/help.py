"""The help pages: plain text, with options in sections and examples at the end."""

import inspect
from collections import defaultdict
from pathlib import Path

from typer.core import TyperArgument, TyperGroup, TyperOption

from pfp._cli.examples import examples_of
from pfp._cli.typer_internals import Context, HelpFormatter

_PLACEHOLDERS = {int: "N", float: "NUMBER", Path: "PATH"}
_WIDEST_NAME = 26


def usage_pieces(context: Context) -> list[str]:
    arguments = [item for item in context.command.params if isinstance(item, TyperArgument)]
    names = [_name(item) if item.required else f"[{_name(item)}]" for item in arguments]
    return ["[OPTIONS]", *names]


def write_help(context: Context, page: HelpFormatter) -> None:
    context.command.format_usage(context, page)
    context.command.format_help_text(context, page)
    for title, rows in _sections(context).items():
        if rows:
            with page.section(title):
                page.write_dl(rows, col_max=_WIDEST_NAME)
    if examples := examples_of(context.command_path):
        with page.section("Examples" if len(examples) > 1 else "Example"):
            page.write("".join(f"  {example}\n" for example in examples))  # unwrapped, for pasting


def _sections(context: Context) -> dict[str, list[tuple[str, str]]]:
    command = context.command
    sections: dict[str, list[tuple[str, str]]] = defaultdict(list, Arguments=[], Options=[])
    for item in command.get_params(context):
        if isinstance(item, TyperArgument):
            sections["Arguments"].append((_name(item), item.help or ""))
        elif isinstance(item, TyperOption) and not item.hidden:
            sections[item.rich_help_panel or "Options"].append((_flags(item), _meaning(item)))
    if isinstance(command, TyperGroup):
        for name, member in command.commands.items():
            summary = inspect.cleandoc(member.help or "").partition("\n\n")[0]
            sections[getattr(member, "rich_help_panel", None) or "Commands"].append((name, summary))
    return sections


def _name(argument: TyperArgument) -> str:
    name = argument.metavar or argument.name.upper()
    is_open_ended = argument.nargs != 1 and " " not in name  # unlike READS [MATES]
    return name + "..." * is_open_ended


def _flags(option: TyperOption) -> str:
    flags = ", ".join(sorted(option.opts, key=len) + option.secondary_opts)
    if option.is_flag or option.count:
        return flags
    kind = option.type_descriptor
    choices = "|".join(map(str, kind.choices or ()))
    placeholder = _PLACEHOLDERS.get(kind.annotation, option.name.upper())
    return f"{flags} {option.metavar or choices or placeholder}"


def _meaning(option: TyperOption) -> str:
    sentences = [option.help or ""]
    if option.multiple:
        sentences.append("May be repeated.")
    if option.required:
        sentences.append("Required.")
    elif not option.is_flag and option.default not in (None, ""):
        sentences.append(f"[default: {option.default}]")
    return " ".join(sentences)
