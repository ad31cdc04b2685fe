"""What a reader must know of the extended model's assumptions on one data set."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seird_core.datasets.ages.strata import known_share, streams_by_age
from seird_core.datasets.names import listing
from seird_core.datasets.selection import select
from seird_core.datasets.streams import STREAMS
from seird_core.models.diseases.disease import FIRST_DISEASE, built_in
from seird_core.models.extended.channels import has_own_unit
from seird_core.models.extended.declaration import MOST_INFECTED, implied_infected, most_implied
from seird_core.models.model import SHARED
from seird_core.models.reports import unreported_notes

if TYPE_CHECKING:
    from seird_core.models.extended.predictions import ExtendedPass

CAUTION = "Caution: "  # begins a note that is shown beside every result
_MOSTLY_KNOWN = 0.98  # a share of reports with an age that needs no note
_LATE_WEEKS, _EXHAUSTING = 2, 0.07  # the share infected in a week that is worth a note
_UNDECIDED = 0.1  # the chance of a jump that is worth a note


def find(filtered: "ExtendedPass") -> Iterator[str]:
    yield _level_note(filtered)
    yield from [*_contradictions(filtered)] or _exhaustion(filtered)
    yield from _borrowed(filtered)
    yield from _age_notes(filtered)
    data, anchor = filtered.strata, filtered.layout.streams[0]
    first, second = filtered.track.filtered.mean[:, -1, :, filtered.layout.hidden]
    may_have_leapt = (filtered.track.jump_chance[-1] > _UNDECIDED) & (second > first)
    if len(regions := np.flatnonzero(may_have_leapt)):
        yield (
            f"{CAUTION}the latest {anchor.noun} in {listing([data.labels[i] for i in regions], 4)} "
            "are far above what was expected. It may be an outbreak or a batch of late reports, "
            "so the forecast covers both."
        )
    yield from unreported_notes(filtered.data)


def _level_note(filtered: "ExtendedPass") -> str:
    anchor = filtered.layout.streams[0]
    share = float(np.median(filtered.named_by_region[anchor.share]))
    factor = np.exp(1.96 * filtered.named["reported_share_doubt"][0])
    opening = "Infections and the share ever infected rest on"
    if has_own_unit(anchor):
        return (
            f"{opening} a level of {share:g} meaning that 1% are infectious ({anchor.share}). "
            "That is a convention, so trust their course and not their size."
        )
    low, middle, high = (
        f"{100 * min(share * each, 1):.2g}%".replace("1e+02", "100")
        for each in (1 / factor, 1, factor)
    )
    seen = "being reported" if anchor.name == "cases" else f"being seen in the {anchor.noun}"
    return (
        f"{opening} {middle} of infections {seen}, which the data cannot check. "
        f"Their intervals allow for {low} to {high}."
    )


def _contradictions(filtered: "ExtendedPass") -> Iterator[str]:
    data, anchor = filtered.data, filtered.layout.streams[0]
    shares, given = filtered.named_by_region[anchor.share], filtered.model.from_data
    implied = most_implied(data, filtered.named_by_region, filtered.method.ages)
    shared = given.get((anchor.share, SHARED))
    raised = shares == [given.get((anchor.share, region), shared) for region in data.regions]
    raised &= not has_own_unit(anchor)
    people = "the whole of an age group" if data.ages else "the whole population"
    for regions, outcome in (
        (implied > MOST_INFECTED, "Raise it, or check the population."),
        (raised & (implied <= MOST_INFECTED), "A higher share is used there. Set your own."),
    ):
        if regions.any():
            where = listing([data.labels[i] for i in np.flatnonzero(regions)], 4)
            yield (
                f"{CAUTION}the data contradict {anchor.share}. In {where} the {anchor.noun} over "
                f"that share come near {people}, or pass it. {outcome}"
            )


def _exhaustion(filtered: "ExtendedPass") -> Iterator[str]:
    """An assumed share that is too small makes a growing epidemic seem about to burn out."""
    data, anchor = filtered.data, filtered.layout.streams[0]
    lately = select(data, start=data.dates[-1] - pd.Timedelta(weeks=_LATE_WEEKS, days=-1))
    implied = implied_infected(lately, filtered.named_by_region, anchor) / _LATE_WEEKS
    if len(regions := np.flatnonzero(implied > _EXHAUSTING)):
        where = listing([data.labels[i] for i in regions], 4)
        yield (
            f"{CAUTION}in {where}, this {anchor.share} means that up to {implied.max():.0%} are "
            "infected each week. So the trend and the forecast expect a fall, for want of people "
            "to infect. If more of the infections are seen, raise it."
        )


def _age_notes(filtered: "ExtendedPass") -> Iterator[str]:
    data, structure, disease = filtered.data, filtered.structure, filtered.model.disease
    if not (data.ages and structure and disease):
        return
    yield (
        f"The fit rests on reports by age ({', '.join(structure.bands)}). Each group's infections "
        f"rest on an assumed severity by age. {disease.severity_by_age.source}"
    ).strip()
    yield from structure.notes
    for name in (name for name in data.streams if name not in data.totals):
        noun, is_reported = STREAMS[name].noun, np.isfinite(data.by_region(name))
        if name not in streams_by_age(data):
            yield f"The {noun} have no ages, so they are shared out by infections and severity."
            continue
        lacking = (np.isnan(data.ages.reports[name]).any(axis=-1) & is_reported).any(axis=1)
        if lacking.any():
            yield (
                f"{CAUTION}in {lacking.sum()} of {len(data.dates)} {data.step}s, the last on "
                f"{data.dates[lacking][-1]:%Y-%m-%d}, some ages' {noun} are not given. Those "
                "groups' results then rest on an assumed share of the sum."
            )
        is_silent = np.isnan(data.ages.reports[name][-1]) & ~is_reported[-1][:, None]
        if (
            len(silent := np.compress(is_silent.any(axis=0), structure.bands))
            and not is_silent.all()
        ):
            yield (
                f"{CAUTION}the last {data.step} lacks some {noun} at ages {listing([*silent])}, so "
                "those groups' trends, and the sum's, rest on earlier reports and the other ages."
            )
        if (known := known_share(data, name)[-1].mean()) < _MOSTLY_KNOWN:
            yield (
                f"Lately {1 - known:.0%} of the {noun} have no age. They count toward each group's "
                "infections in proportion, and are predicted in the sum alone."
            )


def _borrowed(filtered: "ExtendedPass") -> Iterator[str]:
    disease, first = filtered.model.disease, built_in(FIRST_DISEASE)
    borrowed = [
        name
        for name in first.parameters
        if disease
        and name not in disease.parameters
        and filtered.model.parameter(name).listed
        and (filtered.named_by_region[name] == first.value(name)).all()
    ]
    if borrowed:
        yield f"{CAUTION}the disease's file has no {listing(borrowed)}, so {first.name}'s is used."
