"""The `seird` command. Commands import the core when they run, so that `--help` is quick."""

import sys

import typer

from seird_core.errors import InputError

app = typer.Typer(
    help="See, estimate, forecast and intervene on an epidemic, region by region.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
