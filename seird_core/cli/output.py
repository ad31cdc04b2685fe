"""Results go to standard output or a file. Progress and notices go to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import Progress

from seird_core.datasets.plain_table import to_csv
from seird_core.formats import write_files


def notify(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def emit(table: pd.DataFrame, out: Path | None, digits: int = 15) -> None:
    text = to_csv(table, digits)
    if out:
        write_files(out.parent, {out.name: text.encode()})
    else:
        sys.stdout.write(text)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yields a function of a label and the share done. In a log, each new label is one line."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task, seen = progress.add_task("", total=1), set()

        def show(label: str, fraction: float) -> None:
            progress.update(task, description=label, completed=fraction)
            if not console.is_terminal and label not in seen:
                seen.add(label)
                notify(f"{label}...")

        yield show
