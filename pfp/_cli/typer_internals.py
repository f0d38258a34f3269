"""The classes of Typer's own copy of Click that have no public name.

parser.py also overrides `Parameter.get_runtime_param`. tests/commands/test_help.py fails if a new
Typer moves any of this.
"""

from typer._click import Command, Context, HelpFormatter, Parameter
from typer._click.exceptions import NoSuchOption

__all__ = ["Command", "Context", "HelpFormatter", "NoSuchOption", "Parameter"]
