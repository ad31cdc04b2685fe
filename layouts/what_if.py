"""What if: scenarios beside a baseline."""

from collections.abc import Mapping

from dash import dcc, html

from layouts.addresses import Query
from layouts.components import (
    Node,
    animated_map,
    card,
    chart,
    columns,
    folded,
    icon,
    leading,
    outdated,
    page_head,
    row,
    stack,
    tool,
    with_sidebar,
)
from layouts.controls import (
    amount,
    button,
    date_box,
    number_box,
    region_choices,
    select,
)
from layouts.demography import age_chooser, by_age_card, demography_controls
from layouts.effort import effort_card
from layouts.ids import WhatIf
from layouts.outbreak import disease_chooser, extent_card, outbreak_controls
from layouts.scenario_editor import BASELINE_KEY, editor, views
from seird_core.datasets.dataset import TOTAL
from seird_core.plots.figures import empty
from seird_core.plots.outcomes import first_curve, has_hospital, outcome_title
from seird_core.projection.scenarios.plans import MOST_BYTES, Hospital
from seird_core.projection.scenarios.presets import PRESETS
from seird_core.projection.scenarios.setting import Setting

_HOSPITAL_BOUNDS = {"admission_share": (0, 0.3), "stay_days": (1, 30)}


def page(
    setting: Setting,
    source: str,
    sources: Mapping[str, str],
    query: Query,
    opening: Node,
    warnings: Node,
    other_start: Node,
) -> Node:
    plan, place = setting.plan, setting.place
    regions = region_choices(place)
    curves = {each: outcome_title(setting, each) for each in setting.outcomes}
    outcome = query.choice("outcome", curves, first_curve(setting))
    maps = views({str(index): each.name for index, each in enumerate(plan.scenarios, 1)})
    newest = BASELINE_KEY if query.text("link") else str(len(plan.scenarios))  # a link says which
    view = query.choice("shown", maps, newest)
    first_frame = 60 if plan.outbreak else 14  # an outbreak takes longer to show
    load = dcc.Upload(
        html.Button([icon("upload"), "Open file"], className="tool"),
        id=WhatIf.LOAD,
        max_size=10 * MOST_BYTES,
    )
    sharing = [
        html.Button([icon("link"), html.Span("Copy link")], id=WhatIf.COPY, className="tool"),
        tool("plus", "Save", WhatIf.SAVE),
        load,
        tool("download", "File", WhatIf.FILE),
        tool("download", "CSV", WhatIf.CSV),
        tool("download", "Report", WhatIf.REPORT),
    ]
    return with_sidebar(
        [
            select(
                WhatIf.SOURCE,
                "Start from",
                sources,
                source,
                "A new outbreak, or the state that a fit estimated.",
            ),
            *_controls(setting),
        ],
        page_head(
            "What if",
            f"A synthetic outbreak of {setting.disease.title}, at your rates. Not reports."
            if plan.outbreak
            else f"{place.name}. Disease assumed: {setting.disease.title}.",
            *sharing,
            beside=html.Div(other_start, className="shortcuts"),
        ),
        html.Div(opening, id=WhatIf.KEPT),
        *warnings,
        html.Div(id=WhatIf.MESSAGE),
        leading(
            columns(
                card(
                    html.Span("Map", id=WhatIf.LEGEND),
                    animated_map(WhatIf.MAP, 100, query.whole("time", 0, 200, first_frame), 386),
                    help="Click to " + ("move the outbreak." if plan.outbreak else "see a region."),
                    tools=[
                        select(
                            WhatIf.VIEW,
                            "What the map shows",
                            maps,
                            view,
                            placeholder="Baseline",
                            w=170,
                        )
                    ],
                ),
                card(
                    "Course of the epidemic",
                    chart(WhatIf.CURVES, "Baseline and scenarios over time", 420),
                    help="Medians, with 95% bands.",
                    tools=[
                        select(WhatIf.OUTCOME, "Outcome", curves, outcome, w=170),
                        select(
                            WhatIf.REGION,
                            "Region",
                            regions,
                            query.choice("region", regions, TOTAL),
                            w=150,
                        ),
                        age_chooser(setting, query),
                    ],
                ),
                kind="map-first",
            )
        ),
        extent_card(setting),
        card(
            "Over the whole horizon",
            html.Div(id=WhatIf.TABLE),
            help="Medians and 95% intervals. What is averted is the paired difference from the "
            "baseline.",
        ),
        by_age_card(setting),
        columns(
            stack(
                html.Div(effort_card(setting, query), hidden=not has_hospital(setting)),
                card("Assumptions", html.Div(id=WhatIf.ASSUMPTIONS)),
            ),
            _sensitivity_card(setting),
            kind="map-first",
        ),
        dcc.Store(WhatIf.LINK),
        dcc.Store(WhatIf.SHOWN),
        dcc.Store(WhatIf.COPIED),
        dcc.Store(WhatIf.DETAILS),
        dcc.Store(WhatIf.FAULTS),
        dcc.Store(WhatIf.STATUS),
        dcc.Download(WhatIf.DOWNLOAD),
    )


def _controls(setting: Setting) -> list[Node]:
    """A control that does not apply is hidden, not left out, if a callback names it."""
    plan, place = setting.plan, setting.place
    outbreak, regions = plan.outbreak, region_choices(place, total=False)
    origin = select(
        WhatIf.ORIGIN,
        "First region",
        regions,
        (outbreak and outbreak.origin) or place.regions[0],
        "Or click the map.",
    )
    when = "Of the first cases." if outbreak else "In or after the data."
    begin = date_box(WhatIf.START, "Start date", setting.start, when)
    fields = Hospital.model_fields
    capacity = number_box(
        WhatIf.CAPACITY,
        str(fields["capacity"].title),
        plan.hospital.capacity,
        str(fields["capacity"].description),
        thousandSeparator=",",
    )
    assumed = [
        amount(
            WhatIf.AMOUNTS,
            name,
            str(fields[name].title),
            str(fields[name].description),
            value,
            bounds,
        )
        for name, bounds in _HOSPITAL_BOUNDS.items()
        if (value := getattr(plan.hospital, name)) is not None
    ]
    return [
        disease_chooser(setting),
        row(
            html.Div(origin, hidden=not outbreak),
            html.Div(begin, hidden=bool(outbreak and not outbreak.disease)),
            number_box(WhatIf.WEEKS, "Weeks", plan.weeks, "The horizon."),
            kind="fields",
        ),
        *outbreak_controls(setting),
        select(
            WhatIf.PRESET,
            "Add a scenario",
            PRESETS,
            None,
            "Up to four. Each can be edited in place.",
            placeholder="Choose a preset",
        ),
        editor(plan.scenarios, place),
        html.Div(capacity, hidden=not has_hospital(setting)),
        demography_controls(setting),
        folded(
            "Hospital load and runs" if assumed else "Runs",
            *assumed,
            row(
                number_box(WhatIf.RUNS, "Runs", plan.runs, "More are smoother."),
                number_box(WhatIf.SEED, "Seed", plan.seed, "Sets the random draws."),
                kind="fields",
            ),
        ),
    ]


def _sensitivity_card(setting: Setting) -> Node:
    results = {each: outcome_title(setting, each) for each in setting.totals}
    gravest = next(each for each in ("deaths", "admissions", "infections") if each in results)
    return card(
        "What matters most",
        outdated(WhatIf.SENSITIVITY),
        chart(
            WhatIf.SENSITIVITY,
            "Sensitivity to each assumption",
            400,
            empty("Press Vary to rank the assumptions"),
        ),
        help="Each assumption is varied alone.",
        tools=[
            select(
                WhatIf.SUBJECT,
                "Scenario to vary",
                {BASELINE_KEY: "Baseline"},
                BASELINE_KEY,
                placeholder="Baseline",
                w=130,
            ),
            select(WhatIf.RESULT, "Result to watch", results, gravest, w=170),
            button("Vary", WhatIf.FIND_SENSITIVITY, primary=True),
        ],
    )
