"""`seird serve`, `seird worker`, `seird backup` and `seird compile`."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(envvar="PORT")] = 8050,
    worker: Annotated[bool, typer.Option(help="Also run a job worker.")] = True,
) -> None:
    """Serve the dashboard."""
    from seird_core.configuration import read_configuration
    from seird_core.hosting.supervisor import supervise

    url = read_configuration().database_url
    raise typer.Exit(supervise(host, port, worker, lambda: _open_store(url)))


def _open_store(url: str) -> None:
    """Migrate, or fail plainly."""
    from seird_core.runs.database import Database
    from seird_core.runs.queue import Queue

    database = Database(url)
    Queue(database)
    database.engine.dispose()


def worker() -> None:
    """Run one more job worker."""
    from seird_core.hosting.working import work

    work()


def backup(file: Annotated[Path, typer.Argument(help="A new file, such as backup.db.")]) -> None:
    """Copy all saved work to one file. The server may be running."""
    from seird_core.configuration import read_configuration
    from seird_core.runs.backup import back_up

    print(f"Copied {back_up(read_configuration().database_url, file)} to {file}.")


def compile_kernels() -> None:
    """Compile the numerical kernels now, so that their first use is quick."""
    from seird_core.hosting import working

    working.compile_kernels()
