"""Map a forecast to a hub's round, and name what has no place there."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.names import listing
from seird_core.datasets.plain_table import to_csv
from seird_core.datasets.reading.files import Source
from seird_core.datasets.streams import STREAMS
from seird_core.errors import InputError
from seird_core.fitting.results import Fit
from seird_core.projection.draws import MOST_WEEKS
from seird_core.projection.forecasts import Forecast, forecast
from seird_core.projection.hubs.checks import problems
from seird_core.projection.hubs.locations import hub_locations
from seird_core.projection.hubs.outputs import output_rows
from seird_core.projection.hubs.targets import Meaning, meaning_of
from seird_core.projection.hubs.tasks import (
    END_DATES,
    OUTPUT_COLUMNS,
    Hub,
    Round,
    Target,
    Task,
    read_hub,
)

_MODEL_ID = re.compile(r"[A-Za-z0-9_+]{1,50}-[A-Za-z0-9_+]{1,50}")
_EVERYONE = ("all", "overall", "total", "0-130")  # of a task id such as age_group
_MOST_LISTED = 60


@dataclass(frozen=True, eq=False, repr=False)
class HubFile:
    """A forecast as one hub takes it.

    Attributes:
        name: The file's name, as the hub wants it.
        table: Its rows.
        notes: Whatever the hub has no place for.
    """

    name: str
    table: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def csv(self) -> str:
        """The text to write to that file."""
        return to_csv(self.table.fillna("NA"))

    def __repr__(self) -> str:
        return f"<HubFile {self.name!r}: {len(self.table):,} rows>"

    def _repr_html_(self) -> str:
        from seird_core.plots.notebook import summaries

        return summaries.of_hub_file(self)


def forecast_for(hub: Hub, fit: Fit, seed: int = 1, origin: object = None) -> Forecast:
    """As many weeks as the round asks for."""
    ahead = forecast(fit, seed=seed, origin=origin)
    dates = ahead.growth["date"]
    weeks = min(hub.round_of(dates.min()).weeks, MOST_WEEKS)
    return ahead if weeks == dates.nunique() else forecast(fit, weeks, seed, origin)


def hub_file(
    ahead: Forecast, fit: Fit, tasks: Hub | Source | dict[str, Any], model_id: str
) -> HubFile:
    """Lay a forecast out for a hub, and check it against the hub's rules.

    Args:
        ahead: What `forecast` returned.
        fit: The fit that it came from.
        tasks: The hub's tasks.json, or its content as a dict.
        model_id: As "TEAM-MODEL".

    Returns:
        A `HubFile`.
    """
    if not _MODEL_ID.fullmatch(model_id):
        raise InputError(
            "The model id must be TEAM-MODEL: two names of letters, digits and underscores, "
            f"joined by one hyphen. It is {model_id[:60]!r}.",
            "model_id",
        )
    hub = tasks if isinstance(tasks, Hub) else read_hub(tasks)
    ahead, reference = ahead.of_age(), ahead.growth["date"].min()
    mapping = _Mapping(ahead, fit.data, hub.round_of(reference), reference)
    disease = fit.assumed_disease
    for task in mapping.round.model_tasks:
        for target in task.target_metadata:
            mapping.add(task, target, meaning_of(target, disease.hub_name))
    notes = tuple(dict.fromkeys([*mapping.notes, *mapping.left_out(disease.title)]))
    if not mapping.parts:
        raise InputError(" ".join(["Nothing in this forecast fits the hub.", *notes]), "hub")
    table = pd.concat(mapping.parts, ignore_index=True)
    table = table.reindex(columns=[*mapping.round.columns, *OUTPUT_COLUMNS])
    file = HubFile(f"{reference:%Y-%m-%d}-{model_id}.csv", table, notes)
    if found := problems(hub, file.name, file.csv):
        raise InputError(" ".join(["The hub would refuse this forecast.", *found[:5]]), "hub")
    return file


@dataclass(eq=False)
class _Mapping:
    """The rows so far, and what has been said of the rest."""

    ahead: Forecast
    data: Dataset
    round: Round
    reference: pd.Timestamp
    parts: list[pd.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    streams: set[str] = field(default_factory=set)  # those that have a target
    unfilled: list[str] = field(default_factory=list)  # targets

    def add(self, task: Task, target: Target, meaning: Meaning | None) -> None:
        if meaning is None or meaning.stream not in {*self.ahead.growth["target"]}:
            self.unfilled.append(repr(target.target_id))
            return
        self.streams.add(meaning.stream)
        places, weeks = self._places(task, target, meaning), self._weeks(task, target)
        constants = self._constants(task, target)
        if not places or not weeks or constants is None:
            return
        index = pd.MultiIndex.from_product([list(places), list(weeks)], names=["region", "date"])
        samples = self.ahead.samples.loc[lambda rows: rows["target"] == meaning.stream]
        runs = samples.pivot(index="sample", columns=["region", "date"], values="value")[index]
        regions, dates = (index.get_level_values(level) for level in index.names)
        cells = pd.DataFrame(
            {
                "location": regions.map(places),
                "horizon": dates.map(weeks).astype(object),
                **dict.fromkeys(END_DATES, dates.strftime("%Y-%m-%d")),
                **constants,
            }
        )[[name for name in task.task_ids if task.allowed(name)]]
        for kind, rule in task.output_type.items():
            first_id = 1 + sum(len(part) for part in self.parts)  # so that no id is used twice
            values = runs.to_numpy() * meaning.scale
            rows = output_rows(kind, rule, cells, values, meaning.is_count, first_id)
            if rows is None:
                self.notes.append(f"{target.target_id!r}: its {kind} output cannot be given.")
            else:
                self.parts.append(rows)

    def left_out(self, disease: str) -> Iterator[str]:
        forecast_streams = self.ahead.growth["target"].unique()
        if nouns := [STREAMS[name].noun for name in forecast_streams if name not in self.streams]:
            yield f"The hub has no target for the {' or '.join(nouns)} of {disease}."
        if self.unfilled:
            yield f"The hub's targets that are not forecast: {listing(self.unfilled)}."

    def _places(self, task: Task, target: Target, meaning: Meaning) -> dict[str, str]:
        data = self.data
        if not task.allowed("location"):  # the hub is of one place, and does not say which
            self.notes.append(f"{target.target_id!r} names no location, so was left out.")
            return {}
        places = hub_locations(data, task.allowed("location"))
        regions = (*data.regions, TOTAL) if len(data.regions) > 1 else data.regions
        if lost := [data.label(region) for region in regions if region not in places]:
            self.notes.append(f"The hub has no location for: {listing(lost, _MOST_LISTED)}.")
        if TOTAL in places and not meaning.is_count and meaning.stream not in data.totals:
            self.notes.append(
                f"{target.target_id!r} for {places[TOTAL]} is the regions' mean by population, "
                "which can differ from the hub's own figure."
            )
        return places

    def _weeks(self, task: Task, target: Target) -> dict[pd.Timestamp, int]:
        """The forecast's weeks that the hub takes, and their horizons."""
        ours = {day: (day - self.reference).days // 7 for day in self.ahead.growth["date"].unique()}
        ends = [end for name in END_DATES for end in task.allowed(name)]
        horizons = task.allowed("horizon")
        weeks = {
            day: horizon
            for day, horizon in ours.items()
            if (horizon in horizons or (ends and not horizons))
            and (not ends or f"{day:%Y-%m-%d}" in ends)
        }
        if lost := [str(horizon) for day, horizon in ours.items() if day not in weeks]:
            self.notes.append(f"The hub does not take the horizons {listing(lost, _MOST_LISTED)}.")
        if absent := [str(horizon) for horizon in horizons if horizon not in ours.values()]:
            self.notes.append(f"The hub's horizons that are not forecast: {listing(absent)}.")
        return weeks

    def _constants(self, task: Task, target: Target) -> dict[str, Any] | None:
        """The task ids that are the same in every row, or None if one cannot be settled."""
        known: dict[str, Any] = dict(target.target_keys or {})
        day = f"{self.reference:%Y-%m-%d}"
        for name in task.task_ids.keys() - {"location", "horizon", *END_DATES, *known}:
            allowed = task.allowed(name)
            fitting = [value for value in allowed if value in (day, *_EVERYONE)]
            if allowed and not fitting:
                choices = listing([str(value) for value in allowed], 4)
                self.notes.append(f"{target.target_id!r} needs a {name} of {choices}.")
                return None
            known |= {name: fitting[0]} if fitting else {}
        return known
