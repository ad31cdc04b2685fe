"""`extend`: a saved data set with later reports, and with what it was as a vintage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seird_core.datasets import vintages
from seird_core.datasets.dataset import TOTAL, Dataset, Finding
from seird_core.datasets.dates import parse_day
from seird_core.datasets.loading import Source
from seird_core.datasets.quality import assess
from seird_core.datasets.streams import STREAMS
from seird_core.datasets.updating.matching import Match, first_keywords, nouns, read_like
from seird_core.datasets.updating.splicing import spliced
from seird_core.errors import InputError

UPDATE = "update"  # the kind of the findings about the latest update
_DAY = pd.Timedelta(days=1)
_USUAL_DELAY = {"week": 6 * _DAY, "day": _DAY}  # CDC publishes a week on the next Friday
_SUSPECT_RATIO = 2  # of new to saved values over the steps that both have


def extend(
    saved: Dataset,
    sources: Sequence[Source],
    as_of: object = None,
    keywords: Mapping[str, Any] | None = None,
) -> Dataset:
    """It returns `saved` itself if the files hold nothing new.

    `as_of` is the day on which they were published. `keywords` are those of `load`, and by default
    the ones with which `saved` was read.
    """
    keywords = first_keywords(saved) if keywords is None else keywords
    match = read_like(saved, sources, {**keywords, "as_of": as_of})
    _check_dates(saved, match.data)
    newest = spliced(saved, match)
    if not _has_news(saved, newest):
        return saved
    day = _publication_day(saved, match.data, newest, as_of)
    newest = _with_history(saved, match, newest, day)
    kept = [
        finding
        for finding in saved.findings
        if finding.kind == "excluded"
        or (finding.date is None and finding.kind not in ("vintages", "gap", "dump", UPDATE))
    ]
    counted = vintages.count_of(vintages.publication_days(newest))
    notes = (Finding(UPDATE, message) for message in _notes(saved, match))
    return replace(
        newest,
        findings=tuple(dict.fromkeys((*kept, counted, *notes, *assess(newest)))),
        sources=tuple(dict.fromkeys((*saved.sources, *match.data.sources))),
    )


def revised_values(saved: Dataset, updated: Dataset) -> pd.DataFrame:
    """date, region, target, before, after: the saved steps' values that changed or were filled."""
    check_is_update(saved, updated)
    parts = []
    for name in saved.streams:
        regions = np.array([TOTAL] if name in saved.totals else saved.regions)
        before, after = (_grid(each, name)[: len(saved.dates)] for each in (saved, updated))
        steps, columns = np.nonzero(np.isfinite(after) & (before != after))
        cells = {"date": saved.dates[steps], "region": regions[columns], "target": name}
        values = {"before": before[steps, columns], "after": after[steps, columns]}
        parts.append(pd.DataFrame(cells | values))
    return pd.concat(parts, ignore_index=True)


def check_is_update(saved: Dataset, updated: Dataset) -> None:
    """An address can pair any two data sets."""
    before, after = (
        (each.step, each.dates[0], each.regions, each.streams, {*each.totals})
        for each in (saved, updated)
    )
    if before != after or len(updated.dates) < len(saved.dates):
        raise InputError(f"{updated.name} is not an update of {saved.name}.")


def _grid(data: Dataset, name: str) -> np.ndarray:
    return data.totals[name][:, None] if name in data.totals else data.by_region(name)


def _has_news(saved: Dataset, newest: Dataset) -> bool:
    if len(newest.dates) > len(saved.dates) or not revised_values(saved, newest).empty:
        return True
    before, after = (each.ages.reports if each.ages else {} for each in (saved, newest))
    return not all(np.array_equal(before[name], after[name], equal_nan=True) for name in before)


def _check_dates(saved: Dataset, later: Dataset) -> None:
    if later.dates[-1] < saved.dates[0]:
        raise InputError(
            f"The new data end on {later.dates[-1]:%Y-%m-%d}, before {saved.name} begins, on "
            f"{saved.dates[0]:%Y-%m-%d}."
        )


def _publication_day(
    saved: Dataset, later: Dataset, newest: Dataset, as_of: object
) -> pd.Timestamp:
    """As the files or the user say, or else the usual delay after the last step."""
    day = later.as_of or (pd.Timestamp(parse_day(as_of, "as_of")) if as_of else None)
    if day is None:
        usual = min(newest.dates[-1] + _USUAL_DELAY[saved.step], pd.Timestamp.today().normalize())
        return max(usual, (saved.as_of or saved.dates[-1]) + _DAY)
    if day <= (saved_day := saved.as_of or saved.dates[-1]):
        raise InputError(
            f"The new data are as of {day:%Y-%m-%d}, which is no later than {saved.name}, of "
            f"{saved_day:%Y-%m-%d}.",
            "as_of",
        )
    return day


def _with_history(saved: Dataset, match: Match, newest: Dataset, day: pd.Timestamp) -> Dataset:
    """The saved vintages, the saved set itself, any later ones in the files, and the newest."""
    saved_day = saved.as_of or min(saved.dates[-1] + _USUAL_DELAY[saved.step], day - _DAY)
    between = (
        (each, spliced(saved, replace(match, data=vintages.known_on(match.data, each))))
        for each in vintages.publication_days(match.data)
        if saved_day < each < day
    )
    streams = None if saved.revisions is None else {*match.streams, "tests", "positives"}
    data = vintages.with_vintages([(saved_day, saved), *between, (day, newest)], newest, streams)
    if saved.revisions is None or (rows := data.revisions) is None:
        return data
    # A stream that had no vintages was taken as known from each step's own date.
    is_saved, published = rows["as_of"] == saved_day, vintages.publication_days(saved)
    first = rows[is_saved & ~rows["stream"].isin(saved.revisions["stream"].unique())]
    known_from = published[published.searchsorted(first["date"]).clip(max=len(published) - 1)]
    history = pd.concat([saved.revisions, first.assign(as_of=known_from), rows[~is_saved]])
    return vintages.with_revisions(data, history.sort_values("as_of", kind="stable"))


def _notes(saved: Dataset, match: Match) -> Iterator[str]:
    later = match.data
    if lacking := [name for name in saved.streams if name not in match.streams]:
        yield f"The new data have no {nouns(lacking)}, so those stay as they were."
    if others := [name for name in later.streams if name not in saved.streams]:
        yield f"The new data also have {nouns(others)}, which were left out."
    aged = later.ages.reports if later.ages else {}
    if saved.ages and (
        ageless := [n for n in saved.ages.reports if n in {*match.streams} - {*aged}]
    ):
        yield f"The new {nouns(ageless)} could not be read by age, so only all ages were updated."
    if later.dates[-1] < saved.dates[-1]:
        yield (
            f"The new data end on {later.dates[-1]:%Y-%m-%d}, before the saved ones, and were "
            "taken as corrections. Check that they are not an older file."
        )
    if (skipped := (later.dates[0] - saved.dates[-1]).days // saved.step_days - 1) > 0:
        yield f"Neither has the {skipped} {saved.step}(s) before {later.dates[0]:%Y-%m-%d}."
    yield from _changes_of_scale(saved, match)
    yield from (f.message for f in later.findings if f.kind == "reading")


def _changes_of_scale(saved: Dataset, match: Match) -> Iterator[str]:
    """Such as running totals read as new counts, or proportions as percents."""
    rows = saved.dates.get_indexer(match.data.dates)
    for name in match.streams:
        later = _grid(match.data, name)[rows >= 0]
        later = later if name in match.data.totals else later[:, match.columns]
        before = _grid(saved, name)[rows[rows >= 0]]
        both = np.isfinite(before + later)
        if before[both].sum() > 0:
            ratio = later[both].sum() / before[both].sum()
            if not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
                yield (
                    f"Where both have values, the new {STREAMS[name].noun} are {ratio:.3g} times "
                    "the saved ones. Check that they measure the same thing."
                )
