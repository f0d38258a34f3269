"""The commands as the parser knows them, and what it makes of arguments."""

from functools import cache

import typer.main

from pfp._cli.app import build_app


@cache
def commands():
    """Every command and group, by the words that name it, such as "pfp shard parse"."""
    found = {}

    def walk(name, command):
        found[name] = command
        for word, member in getattr(command, "commands", {}).items():
            walk(f"{name} {word}", member)

    walk("pfp", typer.main.get_command(build_app([])))
    return found


def runnable():
    return [name for name, command in commands().items() if not hasattr(command, "commands")]


def parameters(name, kind):
    """A command's "argument"s or "option"s."""
    return [item for item in commands()[name].params if item.param_type_name == kind]


def parse(name, arguments):
    return commands()[name].make_context(name, list(arguments)).params
