"""The `seird` command. Commands import the core when they run, so that `--help` is quick."""

import sys

import typer

from seird_core.cli import (
    brief,
    data,
    fitting,
    forecasting,
    planning,
    projecting,
    serving,
    updating,
)
from seird_core.errors import InputError
from seird_core.version import __version__

app = typer.Typer(
    help="See, estimate, forecast and intervene on an epidemic, region by region. "
    f"Version {__version__}.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for _command in (
    serving.serve,
    serving.worker,
    projecting.simulate,
    fitting.fit,
    forecasting.forecast,
    fitting.backtest,
    projecting.scenario,
    planning.plan,
):
    app.command()(_command)
app.command("brief")(brief.brief)
app.command()(updating.update)
app.command()(serving.backup)
app.command("compile")(serving.compile_kernels)
app.add_typer(data.app, name="data")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")  # also in a Windows pipe
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
