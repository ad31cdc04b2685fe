"""Forecast: what comes next, and how well such forecasts have done."""

from collections.abc import Mapping

from dash import dcc, html

from layouts import fit_views
from layouts.addresses import Query, address
from layouts.components import (
    Node,
    animated_map,
    card,
    chart,
    columns,
    download_link,
    folded,
    hint,
    icon,
    notes,
    notice,
    page_head,
    poll,
    row,
    stack,
    stream_charts,
    table,
    tool,
)
from layouts.controls import button, number_box, region_choices, select, text_box
from layouts.ids import Forecast
from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.calendars import SATURDAY
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.diseases import DISEASE_LABELS
from seird_core.datasets.streams import STREAMS
from seird_core.fitting.results import Fit
from seird_core.plots import forecast_charts, season_tables
from seird_core.plots.fit_contents import bands_of, shown_age, streams_of
from seird_core.plots.fit_report import describe_fit
from seird_core.plots.wording import day
from seird_core.projection import forecasts
from seird_core.projection.backtests import Backtest
from seird_core.projection.hubs.submission import HubFile

MOST_WEEKS = 8  # in the list
_WEEKS = {str(n): f"{n} week{'s' if n > 1 else ''} ahead" for n in range(1, MOST_WEEKS + 1)}
_EVERY = {"1": "Every week", "2": "Every 2 weeks", "4": "Every 4 weeks", "8": "Every 8 weeks"}


def page(reference: str, whole: Fit, fits: Mapping[str, str], query: Query) -> Node:
    fit = whole.of_age(shown_age(whole, query.text("age")))
    dates, regions = fit.data.dates, region_choices(fit.data)
    # Growth is from a region's last report, which a stream of the total alone does not have.
    targets = {name: STREAMS[name].label for name in streams_of(fit) if name not in fit.data.totals}
    origins = {
        f"{date:%Y-%m-%d}": f"From {day(date)}"
        for date in dates[:0:-1]
        if date.day_of_week == SATURDAY or date == dates[-1]
    }
    weeks = query.choice("weeks", _WEEKS, "4")
    return stack(
        page_head(
            "Forecast",
            describe_fit(fit),
            tool("download", "Hubverse CSV", Forecast.HUBVERSE),
            select(
                Forecast.ORIGIN,
                "Last date of reports used",
                origins,
                query.choice("origin", origins, next(iter(origins))),
                w=160,
            ),
            select(Forecast.WEEKS, "Horizon", _WEEKS, weeks, w=135),
            select(Forecast.FIT, "Fit to forecast from", fits, reference, w=220),
            select(
                Forecast.REGION, "Region", regions, query.choice("region", regions, TOTAL), w=170
            ),
            fit_views.age_chooser(Forecast.AGE, bands_of(whole), query),
        ),
        *fit_views.warnings(fit),
        columns(
            card(
                "Chance of a higher report",
                animated_map(Forecast.MAP, int(weeks), query.whole("time", 0, MOST_WEEKS, 1), 470),
                help="That a week's report exceeds the last one used.",
                tools=[
                    select(
                        Forecast.TARGET,
                        "Report on the map",
                        targets,
                        query.choice("target", targets, next(iter(targets))),
                        w=150,
                    )
                ],
            ),
            card(
                html.Span("Forecast", id=Forecast.TITLE),
                stream_charts(Forecast.STREAMS, streams_of(fit), "Forecast of", 504),
                help="50% and 95% bands. From a past date, no later report is used, "
                "but the parameters are the whole fit's.",
            ),
            kind="map-first",
        ),
        card("Week by week", html.Div(id=Forecast.TABLE)),
        _peak_card(fit, query),
        _backtest_card(len(dates) * fit.data.step_days // 7, query.text("backtest")),
        _hub_card(),
        dcc.Download(Forecast.DOWNLOAD),
    )


def _peak_card(fit: Fit, query: Query) -> Node:
    streams = {name: STREAMS[name].label for name in streams_of(fit)}
    stream = query.choice("level_of", streams, next(iter(streams)))
    level = number_box(
        Forecast.LEVEL,
        "Chance of passing",
        query.amount("level"),
        placeholder="A week's level",
        allowNegative=False,
        thousandSeparator=",",
        w=150,
    )
    return card(
        "The season's peak",
        stack(
            html.Div(hint("Working it out…"), id=Forecast.PEAK),
            row(
                level,
                select(Forecast.LEVEL_OF, "Report with that level", streams, stream, w=170),
                kind="ends",
            ),
            html.Div(id=Forecast.CHANCE),
        ),
    )


def peak(forecast: forecasts.Forecast, data: Dataset, region: str) -> Node:
    rows = season_tables.peak_table(forecast, data, region)
    about = f"{data.label(region)}. {season_tables.describe_season(forecast)}"
    return stack(
        hint(about),
        table(rows, "The season's peak") if len(rows) else hint("It has no reports this season."),
    )


def _hub_card() -> Node:
    tasks = dcc.Upload(
        html.Button([icon("upload"), "Open the hub's tasks.json"], className="tool"),
        id=Forecast.HUB_TASKS,
    )
    model = text_box(
        Forecast.HUB_MODEL, "Model id", "", live=False, placeholder="TEAM-MODEL", w=220
    )
    content = folded(
        "A file for a forecast hub",
        hint("For the round after the last date of reports used. It is checked before you get it."),
        row(tasks, hint(id=Forecast.HUB_NAME)),
        row(model, button("Download for the hub", Forecast.HUB_WRITE), kind="ends"),
        html.Div(id=Forecast.HUB_MESSAGE),
    )
    return html.Div([content, dcc.Download(Forecast.HUB_DOWNLOAD)], className="card folded")


def hub_outcome(file: HubFile) -> Node:
    done = notice(f"{file.name} has {len(file.table):,} rows, and meets the hub's tasks.json.")
    return stack(done, notes(file.notes) if file.notes else None)


def _backtest_card(weeks: int, run: str) -> Node:
    every = select(
        Forecast.EVERY,
        "How often to forecast",
        _EVERY,
        "1" if weeks < 40 else "8" if weeks > 100 else "4",
        w=140,
    )
    return card(
        "Backtest",
        stack(
            html.Div(id=Forecast.MESSAGE),
            html.Div(id=Forecast.STATUS),
            html.Div(id=Forecast.SCORES),
        ),
        dcc.Store(Forecast.BACKTEST, data=run or None),
        poll(Forecast.POLL),
        help="The honest test: refit on the past alone at each date, forecast, "
        "and score against what came.",
        tools=[
            every,
            button("Run backtest", Forecast.START, primary=True),
            button("Cancel", Forecast.CANCEL, disabled=True),
        ],
    )


def scores(run: str, name: str, whole: Backtest, age: str | None) -> Node:
    backtest = whole.of_age(age := age if age and age in whole.ages else ALL_AGES)
    name += "" if age == ALL_AGES else f", ages {age}"
    help = (
        f"{name}, {backtest.rows['origin'].nunique()} forecast dates. "
        f"Disease assumed: {DISEASE_LABELS.get(backtest.disease, backtest.disease)}. "
        "WIS is the weighted interval score: lower is better. "
        "The baseline repeats the last report."
    )
    figure = chart(
        f"{Forecast.SCORES}-chart",
        "Backtest scores by horizon",
        360,
        forecast_charts.backtest_chart(backtest),
    )
    export = html.Div(download_link("Every forecast and score", address(f"/export/{run}")))
    return stack(
        hint(help),
        *(notice(note) for note in backtest.notes),
        columns(
            stack(figure, export),
            table(forecast_charts.backtest_table(backtest), "Backtest scores"),
            kind="map-first",
        ),
    )
