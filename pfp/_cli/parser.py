"""How every command reads its arguments: as Typer does, but no option is ever dropped."""

import re
from copy import copy
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from pfp._cli.help import usage_pieces, write_help
from pfp._cli.typer_internals import Command as BaseCommand
from pfp._cli.typer_internals import Context, HelpFormatter, NoSuchOption, Parameter


class _Plain(BaseCommand):
    """Plain help, and plain conversion of values."""

    def format_help(self, ctx: Context, formatter: HelpFormatter) -> None:
        write_help(ctx, formatter)

    def get_params(self, ctx: Context) -> list[Parameter]:
        parameters = super().get_params(ctx)
        for parameter in parameters:
            parameter.get_runtime_param = _PlainValues  # type: ignore[attr-defined]
        return parameters


class Group(_Plain, TyperGroup):
    pass


class Command(_Plain, TyperCommand):
    """An option of a list type collects its values. Any other may be repeated, but not changed."""

    def collect_usage_pieces(self, ctx: Context) -> list[str]:
        return usage_pieces(ctx)

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:
        options = [item for item in self.params if isinstance(item, TyperOption)]
        try:
            self._refuse_changed_options(ctx, options, args)
        except NoSuchOption as unknown:
            # A letter that other tools have, such as -s for the samples, leads to the long name.
            start = f"-{unknown.option_name.lower()}"
            names = [name for option in options for name in option.opts if name.startswith(start)]
            unknown.possibilities = unknown.possibilities or names
            raise
        return super().parse_args(ctx, args)

    def _refuse_changed_options(
        self, ctx: Context, options: list[TyperOption], args: list[str]
    ) -> None:
        single = [copy(option) for option in options if not (option.multiple or option.count)]
        parser = self.make_parser(ctx)
        for option in single:
            option.multiple = True
            option.add_to_parser(parser, ctx)
        given, _, _ = parser.parse_args(list(args))
        for option in single:
            first, *others = dict.fromkeys(given.get(option.name, [None]))
            if others:
                names = " / ".join(option.opts + option.secondary_opts)
                ctx.fail(f"{names} takes one value, but was given {first!r} and {others[0]!r}")


class _PlainValues:
    """Converts plainly valid text, whole numbers and choices, and leaves the rest to Typer.

    Typer converts with Pydantic, whose import would lengthen the start of every command.
    """

    def coerce(self, value: Any, param: TyperArgument | TyperOption, ctx: Context) -> Any:
        kind = param.type_descriptor
        if value is param.default or kind.validation_annotation in (str, list[str]):
            return value
        if value in (kind.choices or ()):
            return value
        if kind.validation_annotation is int and re.fullmatch("[0-9]{1,18}", value):
            number = int(value)
            if (param.min or 0) <= number and (param.max is None or number <= param.max):
                return number
        return type(param).get_runtime_param(param).coerce(value, param, ctx)
