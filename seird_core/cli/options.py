"""The arguments that several commands share."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from seird_core.errors import InputError

Seed = Annotated[int, typer.Option(help="The same seed gives the same numbers.")]
Model = Annotated[str, typer.Option(help="extended or published.")]
Fixed = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Hold a parameter at a value."),
]
FitFolder = Annotated[Path, typer.Argument(help="A folder written by `seird fit`.")]
OutFile = Annotated[Path | None, typer.Option(help="Write to this file, not to standard output.")]
OutFolder = Annotated[Path, typer.Option(help="The folder to write to.")]


def _flag(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading the data", **more)


def load_data(
    data: Annotated[
        list[str],
        typer.Argument(
            help="Files, a bundled name, or both: texas-fall-2020, texas, texas-flu, texas-covid "
            "or texas-rsv."
        ),
    ],
    disease: Annotated[
        str | None,
        _flag(
            "covid-2020, covid, flu, rsv, measles, or a TOML file. "
            "It also picks a publisher's columns."
        ),
    ] = None,
    step: Annotated[str, _flag("week or day.")] = "week",
    start: Annotated[str | None, _flag("The first date, as 2020-11-07.")] = None,
    end: Annotated[str | None, _flag("The last date.")] = None,
    as_of: Annotated[str | None, _flag("Ignore what was published after this day.")] = None,
    completeness: Annotated[
        str | None, _flag("The share of the last weeks that is reported, newest first: 0.6,0.9.")
    ] = None,
    regions: Annotated[str | None, _flag("Only these, as 3,6.")] = None,
    exclude: Annotated[list[str] | None, _flag("Treat the week with this date as missing.")] = None,
    coupling: Annotated[str | None, _flag("gravity, commuting, none, or a square CSV.")] = None,
    level: Annotated[str | None, _flag("region or county.")] = None,
    state: Annotated[str | None, _flag("Which state of a whole-US file, or all.")] = None,
    population: Annotated[
        str | None, _flag("A table of populations, or one region's number.")
    ] = None,
    boundaries: Annotated[
        Path | None, _flag("GeoJSON, GeoPackage or zipped shapefile.", "--boundaries", "--map")
    ] = None,
    groups: Annotated[Path | None, _flag("A table of areas and the group each is in.")] = None,
    mobility: Annotated[Path | None, _flag("A square table of people who travel.")] = None,
    column: Annotated[
        list[str] | None, _flag("Correct a guessed column.", metavar="ROLE=NAME")
    ] = None,
    encoding: Annotated[str | None, _flag("Of text files, as cp1250.")] = None,
    date_order: Annotated[str | None, _flag("dmy or mdy, where dates are ambiguous.")] = None,
    year: Annotated[int | None, _flag("The first date's year, where dates have none.")] = None,
    missing: Annotated[
        list[str] | None, _flag("Text that marks an unknown count, as '<5'.")
    ] = None,
    where: Annotated[
        list[str] | None, _flag("Keep only these rows. May be repeated.", metavar="COLUMN=VALUE")
    ] = None,
    week_numbers: Annotated[str | None, _flag("iso or mmwr: how weeks are numbered.")] = None,
    week_date: Annotated[str | None, _flag("start or end: the day that dates a week.")] = None,
    counts: Annotated[str | None, _flag("new or cumulative, where no heading says.")] = None,
    line_list: Annotated[bool, _flag("Each row is one case.", "--line-list")] = False,
    gaps_are_zero: Annotated[
        bool | None,
        _flag("Read a date with no count as zero.", "--gaps-are-zero/--no-gaps-are-zero"),
    ] = None,
    add_rows: Annotated[
        bool, _flag("Add up the rows of one region and date, if they are its parts.", "--add-rows")
    ] = False,
    by_age: Annotated[
        bool | None,
        _flag(
            "Keep the age groups, or add them up. Unasked, only the plain table's are kept.",
            "--by-age/--no-by-age",
        ),
    ] = None,
    contacts: Annotated[
        Path | None, _flag("A square table of how many of each age someone meets in a day.")
    ] = None,
) -> Any:
    """Load, and put the data-quality report on standard error."""
    flags = dict(locals())
    from seird_core.cli.output import notify
    from seird_core.datasets.loading import load
    from seird_core.datasets.quality import summarise

    del flags["data"], flags["column"]
    flags |= {"exclude": exclude or (), "missing": missing or ()}
    if population and re.fullmatch(r"\d+|\d{1,3}(,\d{3})+", population):
        flags["population"] = float(population.replace(",", ""))
    dataset = load(data, columns=pairs(column, "--column"), **flags)
    notify(*summarise(dataset.findings))
    return dataset


def takes_data(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments of `load_data` in place of its first, the loaded data set."""
    reading = inspect.signature(load_data).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(load_data(**{name: arguments.pop(name) for name in reading}), **arguments)

    merged = [each.replace(kind=each.KEYWORD_ONLY) for each in (*reading.values(), *own)]
    run.__signature__ = inspect.Signature(merged)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in merged}
    return run


def pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    for text in texts or []:
        if "=" not in text:
            raise InputError(f"{flag} needs NAME=VALUE, not {text!r}.")
    return {name.strip(): value.strip() for name, value in (t.split("=", 1) for t in texts or [])}


def numbers(texts: list[str] | None, flag: str = "--set") -> dict[str, float]:
    return {name: number(value, name) for name, value in pairs(texts, flag).items()}


def number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text!r}.", name) from None
