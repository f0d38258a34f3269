"""Commands that write other tools' files."""

import typer

app = typer.Typer(no_args_is_help=True, help="Build the files that ropebwt3 or Movi works on.")
