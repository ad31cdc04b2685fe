"""`seird forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seird_core.cli.options import FitFolder, Seed
from seird_core.errors import InputError

_USUAL_WEEKS = 4


def forecast(
    fit_dir: FitFolder,
    weeks: Annotated[
        int | None, typer.Option(help="From 1 to 30. By default 4, or what the hub asks for.")
    ] = None,
    origin: Annotated[str | None, typer.Option(help="Use no report after this date.")] = None,
    seed: Seed = 1,
    samples: Annotated[bool, typer.Option("--samples", help="Give every run.")] = False,
    peak: Annotated[
        bool, typer.Option("--peak", help="Give the week and size of the season's peak.")
    ] = False,
    above: Annotated[
        float | None,
        typer.Option(
            metavar="LEVEL", help="Give the chance that a week left in the season passes this."
        ),
    ] = None,
    hub: Annotated[
        Path | None, typer.Option(help="A hub's tasks.json: write a file that it accepts.")
    ] = None,
    model_id: Annotated[
        str | None, typer.Option(metavar="TEAM-MODEL", help="Your model's name at the hub.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Write to this file, not to standard output. With --hub, a folder."),
    ] = None,
) -> None:
    """Forecast whatever the data report, as quantiles in the hubverse's layout."""
    from seird_core.cli.output import emit, notify
    from seird_core.fitting.storage import load_fit
    from seird_core.fitting.summaries import disease_note, warning_notes
    from seird_core.models.reports import unreported_notes
    from seird_core.plots.season_tables import describe_season
    from seird_core.projection import forecasts

    kinds = {"--samples": samples, "--peak": peak, "--above": above is not None, "--hub": bool(hub)}
    _check_flags(kinds, model_id, out)
    fit = load_fit(fit_dir)
    if hub and model_id and out:
        _write_for_hub(fit, hub, model_id, out, weeks, seed, origin)
    else:
        ahead = forecasts.forecast(fit, _USUAL_WEEKS if weeks is None else weeks, seed, origin)
        if peak or above is not None:
            emit(ahead.season.peaks if above is None else _chances(ahead, above), out, digits=6)
            notify(describe_season(ahead))
        else:
            emit(ahead.samples if samples else ahead.to_hubverse(), out)
    notify(disease_note(fit), *warning_notes(fit), *unreported_notes(fit.data))


def _check_flags(kinds: dict[str, bool], model_id: str | None, out: Path | None) -> None:
    if len(asked := [flag for flag, is_given in kinds.items() if is_given]) > 1:
        raise InputError(f"{' and '.join(asked)} give different tables. Choose one.")
    if kinds["--hub"] and not (model_id and out):
        raise InputError("--hub needs --model-id TEAM-MODEL, and --out with a folder.")
    if model_id and not kinds["--hub"]:
        raise InputError("--model-id needs --hub, with the hub's tasks.json.")


def _chances(ahead: Any, level: float) -> Any:
    """For every stream, since the level does not say whose it is."""
    import pandas as pd

    tables = [
        ahead.season.chance_above(level, target).assign(target=target, level=level)
        for target in ahead.growth["target"].unique()
    ]
    return pd.concat(tables).filter(["region", "age", "target", "level", "probability"])


def _write_for_hub(
    fit: Any, tasks: Path, model_id: str, out: Path, weeks: int | None, seed: int, origin: object
) -> None:
    from seird_core.cli.output import notify
    from seird_core.formats import write_files
    from seird_core.projection import forecasts
    from seird_core.projection.hubs.submission import forecast_for, hub_file
    from seird_core.projection.hubs.tasks import read_hub

    hub = read_hub(tasks)
    if weeks is None:
        ahead = forecast_for(hub, fit, seed, origin)
    else:
        ahead = forecasts.forecast(fit, weeks, seed, origin)
    file = hub_file(ahead, fit, hub, model_id)
    write_files(out, {file.name: file.csv.encode()})
    notify(*file.notes, f"{out / file.name} has {len(file.table):,} rows, and meets {tasks.name}.")
