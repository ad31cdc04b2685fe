"""The names of a scenario's outcomes, marked where they are only assumed or estimated."""

from seird_core.datasets.dataset import TOTAL
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.plots import stream_wording
from seird_core.projection.scenarios.setting import Setting, is_summed
from seird_core.projection.simulator.runs import HOSPITALIZED

_NOUNS = {
    **{name: stream.noun for name, stream in STREAMS.items()},
    **{name: f"reported {name}" for name in FIRST_STREAMS},
    HOSPITALIZED: "in hospital",
}


def stream_of(outcome: str) -> str | None:
    name = outcome.removeprefix("peak_")
    return "in_hospital" if name == HOSPITALIZED else name if name in STREAMS else None


def is_level(outcome: str) -> bool:
    return (name := stream_of(outcome)) is not None and not STREAMS[name].is_count


def rounding_of(outcome: str) -> str:
    return stream_wording.rounding_of(name) if (name := stream_of(outcome)) else "count"


def has_hospital(setting: Setting) -> bool:
    return HOSPITALIZED in setting.outcomes


def if_assumed(title: str, setting: Setting) -> str:
    """For whatever rests on the hospital load."""
    return title if setting.plan.hospital.stay_days is None else f"{title} (assumed)"


def outcome_title(setting: Setting, outcome: str, region: str = TOTAL, ending: str = "") -> str:
    """Of a curve or a total. `ending` comes before the marks, as " averted" does."""
    name, plain = stream_of(outcome), outcome.removeprefix("peak_")
    is_estimated = name is not None and stream_wording.is_estimated(setting.place, name, region)
    noun = f"estimated {STREAMS[name].noun}" if name and is_estimated else _NOUNS.get(plain, plain)
    title = f"{noun if plain == outcome else f'peak {noun}'}{ending}"
    title = title[0].upper() + title[1:]  # `capitalize` would spoil a noun such as "ICU admissions"
    if plain == HOSPITALIZED:
        return if_assumed(title, setting)
    is_unreported = name is not None and name not in setting.source.streams
    if is_unreported or (plain == "deaths" and setting.plan.own_outbreak):
        return f"{title.replace('Reported d', 'D')} (assumed)"
    if "averted" in ending and rounding_of(outcome) == "percent":
        return f"{title}, percentage points"
    return stream_wording.with_unit(title, name) if name else title


def curve_title(setting: Setting, outcome: str, region: str) -> str:
    return outcome_title(setting, outcome, region, " a day" if is_summed(outcome) else "")


def first_curve(setting: Setting) -> str:
    """The one to open on: what is reported, before what is assumed."""
    if setting.plan.outbreak:
        return "infectious"
    return next(each for each in setting.outcomes if stream_of(each) in setting.source.streams)
