"""`seird brief`."""

import inspect
import sys
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from seird_core.cli.options import Fixed, Model, Seed, numbers, takes_data
from seird_core.errors import InputError

Out = Annotated[
    Path | None, typer.Option(help="A folder for brief.html, or a file whose name ends in .html.")
]
Region = Annotated[str, typer.Option(help="The region that it is about, by name or label.")]


@takes_data
def _from_data(
    data: Any,
    out: Out = None,
    region: Region = "total",
    model: Model = "extended",
    fixed: Fixed = None,
    seed: Seed = 1,
) -> None:
    """Write the brief: one HTML file that prints on a page or two.

    DATA is fitted first, unless it is a folder written by `seird fit`.
    """
    from seird_core.cli.output import progress_bar
    from seird_core.fitting.fits import run_fit
    from seird_core.fitting.progress import STAGES
    from seird_core.fitting.settings import parse_settings
    from seird_core.plots.brief import find_region

    region = find_region(data, region)  # before the wait for a fit
    settings = parse_settings({"model": model, "fixed": numbers(fixed), "seed": seed})
    with progress_bar() as show:
        fit = run_fit(data, settings, lambda now: show(STAGES[now.stage], now.fraction))
    _write(fit, region, out)


@wraps(_from_data)
def brief(**arguments: Any) -> None:
    from seird_core.datasets.publishers.bundled import BUNDLED
    from seird_core.fitting.storage import load_fit
    from seird_core.plots.brief import find_region

    first, *others = arguments["data"]
    if first in BUNDLED or not Path(first).is_dir():
        _from_data(**arguments)
        return
    if others:
        raise InputError(f"Give the fit folder {first} alone, or else files of data.")
    for name, parameter in inspect.signature(_from_data).parameters.items():
        given = arguments[name]
        if name not in ("data", "out", "region") and given not in (parameter.default, [], ()):
            flag = "set" if name == "fixed" else name.replace("_", "-")
            raise InputError(f"{first} is already fitted, so --{flag} cannot apply to it.")
    fit = load_fit(first)
    _write(fit, find_region(fit.data, arguments["region"]), arguments["out"])


def _write(fit: Any, region: str, out: Path | None) -> None:
    from seird_core.cli.output import notify
    from seird_core.fitting.summaries import disease_note, warning_notes
    from seird_core.formats import write_files
    from seird_core.plots import brief as document
    from seird_core.plots.answers import answers

    page = document.brief(fit, region)
    if out:
        file = out if out.suffix.lower() in (".html", ".htm") else out / "brief.html"
        write_files(file.parent, {file.name: page.encode()})
    else:
        sys.stdout.write(page)
    sentences = [answer.sentence for answer in answers(fit, region)]
    notify(disease_note(fit), *warning_notes(fit), *sentences)
