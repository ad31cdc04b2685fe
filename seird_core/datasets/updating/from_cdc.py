"""Extend a data set with the latest of whichever CDC tables hold its streams."""

from seird_core.datasets.dataset import Dataset
from seird_core.datasets.diseases import pathogen_of
from seird_core.datasets.geography import states
from seird_core.datasets.loading import File
from seird_core.datasets.publishers.cdc import NHSN
from seird_core.datasets.publishers.cdc_download import TABLES, Listener, download_cdc
from seird_core.datasets.publishers.socrata import Service
from seird_core.datasets.updating.extension import extend
from seird_core.datasets.updating.matching import first_keywords, nouns, state_of
from seird_core.errors import InputError

_OF_THE_PLACE = ("level", "population", "groups")  # the other keywords were for other files


def extend_from_cdc(
    saved: Dataset,
    service: Service,
    as_of: object = None,
    listen: Listener = lambda name, rows: None,
) -> Dataset:
    wanted, state = _wanted_columns(saved), state_of(saved)
    if state is None:
        raise InputError(
            f"The regions of {saved.name} are not known to be US states or parts of one, so CDC "
            "has nothing for it. Update it with files."
        )
    files = [
        File(f"{name}.csv", download_cdc(service, name, state, headings, listen))
        for name, headings in wanted.items()
    ]
    keywords = {k: v for k, v in first_keywords(saved).items() if k in _OF_THE_PLACE}
    return extend(saved, files, as_of, keywords | {"state": state})


def _wanted_columns(saved: Dataset) -> dict[str, list[str]]:
    """By table. NHSN has nothing smaller than a state."""
    pathogen, are_states = pathogen_of(saved.disease), bool(states.state_codes(saved))
    wanted = {
        name: [
            heading
            for stream, heading in table.values.get(pathogen or "", {}).items()
            if saved.has(stream) and (name == "nssp" or are_states or stream in saved.totals)
        ]
        for name, table in TABLES.items()
    }
    if saved.ages and "admissions" in saved.ages.reports and wanted["nhsn"]:
        wanted["nhsn"] += [headings[0] for headings in NHSN.ages[pathogen or ""].values()]
    if not any(wanted.values()) or saved.step != "week":
        raise InputError(
            "CDC's tables have weekly emergency visits, and states' admissions and people in "
            f"hospital, for COVID-19, flu and RSV. {saved.name} has {nouns(saved.streams)} by "
            f"{saved.step}, of {saved.disease or 'no named disease'}. Update it with files."
        )
    return {name: headings for name, headings in wanted.items() if headings}
