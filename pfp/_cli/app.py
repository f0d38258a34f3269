"""The application. A command's module is imported only when it runs or help is shown."""

import logging
from importlib import import_module
from typing import Annotated

import typer

from pfp._cli.commands import COMMANDS
from pfp._cli.parser import Command, Group
from pfp._version import __version__


def build_app(arguments: list[str]) -> typer.Typer:
    """The application, holding just the command that `arguments` name if they name one."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_common_options)
    first_word = next((word for word in arguments if not word.startswith("-")), "")
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        section, location = COMMANDS[name]
        module, attribute = location.split(":")
        command = getattr(import_module(f"pfp._cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=section)
        else:
            app.command(name, rich_help_panel=section, no_args_is_help=False)(command)
    _use_our_classes(app)
    return app


def _use_our_classes(app: typer.Typer) -> None:
    app.info.cls = Group
    for command in app.registered_commands:
        command.cls = Command
    for group in app.registered_groups:
        assert group.typer_instance
        _use_our_classes(group.typer_instance)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pfp-bwt {__version__}")
        raise typer.Exit


def _common_options(
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Log only warnings.")] = False,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Build Burrows-Wheeler Transforms and indexes of genome collections by prefix-free parsing."""
    if quiet:
        logging.getLogger("pfp").setLevel(logging.WARNING)
