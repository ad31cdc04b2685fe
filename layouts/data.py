"""Data: upload files, see how they were read, correct that, and save."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import pandas as pd
from dash import dcc, html

from layouts import ids
from layouts.addresses import Query
from layouts.components import (
    Node,
    card,
    chart,
    columns,
    folded,
    headline_cards,
    hint,
    icon,
    notice,
    page_head,
    row,
    stack,
    table,
    tool,
    with_sidebar,
)
from layouts.controls import (
    button,
    date_box,
    number_box,
    region_choices,
    select,
    several,
    switch,
    text_box,
)
from layouts.ids import Data
from seird_core.datasets import selection
from seird_core.datasets.dataset import TOTAL, Dataset
from seird_core.datasets.dates import split_date
from seird_core.datasets.diseases import DISEASE_LABELS
from seird_core.datasets.plain_table import to_table
from seird_core.datasets.reading.cells.sheet import shorten
from seird_core.datasets.reading.layout.layout import Layout
from seird_core.datasets.reading.options import COUNT_ROLES, ROLES
from seird_core.datasets.streams import FIRST_STREAMS, STREAMS
from seird_core.plots.data_charts import quality_chart, reported
from seird_core.plots.fit_tables import Headline
from seird_core.plots.wording import day, number

NO_COLUMN = "(none)"
SLOTS = {
    "counts": (
        "Reports",
        "Counts, levels or a line list, as CSV, Parquet or a workbook.",
    ),
    "population": ("Populations", "If the reports have none. Not needed for Texas or US states."),
    "boundaries": ("Map", "GeoJSON, GeoPackage or zipped shapefile."),
    "groups": ("Grouping", "A column of areas, and one named group."),
    "mobility": ("Mobility", "A square table of people who travel."),
    "contacts": ("Contacts", "A square table of how many of each age someone meets in a day."),
}
# Each keyword of `load`, and the label of its control.
FLAG_LABELS = {
    "step": "Step",
    "level": "Level",
    "as_of": "As of",
    "where": "Keep rows",
    "regions": "Keep regions",
    "counts": "Counts are",
    "week_numbers": "Week numbers",
    "week_date": "A week’s date is",
    "date_order": "Date order",
    "encoding": "Encoding",
    "state": "State",
    "year": "Year",
    "missing": "Unknown count",
    "gaps_are_zero": "Dates with no count",
    "add_rows": "Add up rows",
    "line_list": "Each row is a case",
    "population": "Populations",
    "mobility": "Mobility",
    "by_age": "Keep the age groups",
    "no_by_age": "Add up the age groups",
}
_USUAL_ROLES = ("date", "region", "population", "cases", "deaths")
_ENCODINGS = {
    "": "Detect",
    "utf-8": "UTF-8",
    "cp1252": "Western (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
    "cp1254": "Turkish (1254)",
    "mac-roman": "Mac Roman",
    "cp850": "DOS (850)",
    "shift-jis": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB18030)",
}
_MOST_FINDINGS = 300
_ROWS = 6
_CHART_HEIGHT = 240


def page(reference: str, upload_mb: int, flags: Query) -> Node:
    return with_sidebar(
        [
            _drop("counts"),
            select(
                Data.DISEASE,
                "Disease",
                {"": "As the data say", **DISEASE_LABELS},
                flags.choice("disease", DISEASE_LABELS, ""),
                "It also picks the columns of CDC's files.",
            ),
            _age_box("by_age", flags, "To fit each group apart."),
            _age_box("no_by_age", flags, "To fit all ages together."),
            _drop("population"),
            number_box(
                Data.POPULATION,
                "Or one population",
                flags.whole("population", 0, 10**12, 0) or None,
                "If the file is of a single region.",
                thousandSeparator=",",
            ),
            _drop("boundaries"),
            folded("Grouping, mobility and contacts", *(_drop(slot) for slot in list(SLOTS)[3:])),
            *_reading_controls(flags),
            html.Div(
                [
                    text_box(
                        Data.NAME,
                        "Name",
                        flags.text("name"),
                        live=False,
                        placeholder="As the first file",
                    ),
                    button("Save and estimate", Data.SAVE, primary=True),
                ],
                className="stack actions",
            ),
        ],
        page_head(
            "Data",
            f"Any place, as you hold it. Up to {upload_mb} MB at a time; gzip larger files.",
            tool("download", "Template", Data.TEMPLATE),
        ),
        html.Div(id=Data.FILE_LIST, className="row"),
        html.Div(id=Data.MESSAGE),
        html.Div(id=Data.READING),
        html.Div(id=Data.ROWS),
        html.Div(id=Data.COLUMNS),
        html.Div(id=Data.PREVIEW),
        dcc.Store(Data.GUESSES),
        dcc.Store(Data.AGES_UNASKED),
        dcc.Store(Data.FILES, storage_type="session"),
        dcc.Store(Data.REFERENCE, data=reference),
        dcc.Store(Data.RECIPE),
        dcc.Download(Data.DOWNLOAD),
    )


def _drop(slot: str) -> Node:
    title, help = SLOTS[slot]
    face = html.Button(
        [row(icon("upload"), html.Strong(title)), html.Span(help, className="help")],
        className="drop",
    )
    return html.Div(
        dcc.Upload(face, id=ids.part(Data.UPLOAD, slot, "drop"), multiple=True),
        id=f"{Data.UPLOAD}-{slot}",
    )


def _age_box(flag: str, flags: Query, help: str) -> Node:
    """Hidden until the files have ages."""
    control = getattr(Data, flag.upper())
    box = switch(control, FLAG_LABELS[flag], bool(flags.text(flag)), help)
    return html.Div(box, id=f"{control}-box", hidden=True)


def _reading_controls(flags: Query) -> list[Node]:
    def choose(flag: str, choices: Mapping[str, str], help: str) -> Node:
        value = flags.choice(flag, choices, next(iter(choices)))
        return select(getattr(Data, flag.upper()), FLAG_LABELS[flag], choices, value, help)

    def tick(flag: str, help: str) -> Node:
        return switch(getattr(Data, flag.upper()), FLAG_LABELS[flag], bool(flags.text(flag)), help)

    def write(flag: str, help: str, example: str = "") -> Node:
        control = getattr(Data, flag.upper())
        return text_box(control, FLAG_LABELS[flag], flags.text(flag), help, placeholder=example)

    levels = {"": "Automatic", "region": "Regions", "county": "Counties"}
    orders = {"": "Detect, or ask", "dmy": "Day first", "mdy": "Month first"}
    excluded, year = flags.texts("exclude"), flags.whole("year", 0, 9999, 0) or None
    return [
        row(
            choose("step", {"week": "Weekly", "day": "Daily"}, "Weeks end on Saturday."),
            choose("level", levels, "For county files."),
            kind="fields",
        ),
        several(
            Data.EXCLUDE,
            "Exclude",
            {week: week for week in excluded},
            excluded,
            "Treat these weeks as missing.",
            placeholder="No week",
        ),
        folded(
            "Late reports",
            date_box(Data.AS_OF, "As of", flags.text("as_of"), "Ignore what was published later."),
            text_box(
                Data.COMPLETENESS,
                "Completeness",
                flags.text("completeness"),
                "The share of the last weeks that is reported, newest first.",
                placeholder="0.6, 0.9",
            ),
        ),
        folded(
            "How to read the files",
            write("where", "Column=value, with ; between several.", "sex=F; age=0-4"),
            write("regions", "Only these need populations.", "North, South"),
            write("state", "Of a whole-US file, or all.", "Texas"),
            choose(
                "counts",
                {"": "Guess", "new": "New", "cumulative": "Cumulative"},
                "Where no heading says.",
            ),
            choose("date_order", orders, "For dates such as 01/02/2021."),
            choose(
                "week_numbers",
                {"": "Guess", "iso": "ISO", "mmwr": "MMWR"},
                "ISO weeks start on Monday, and MMWR weeks on Sunday.",
            ),
            choose(
                "week_date",
                {"": "Guess", "start": "Its first day", "end": "Its last day"},
                "For weekly counts with one date each.",
            ),
            number_box(Data.YEAR, "Year", year, "Of the first date, if dates have none."),
            choose("encoding", _ENCODINGS, "If accented names look wrong."),
            write("missing", "Text that marks one, such as n.d."),
            choose(
                "gaps_are_zero",
                {"": "Guess", "True": "Zero", "False": "Unknown"},
                "Zero, if days without cases have no row.",
            ),
            tick("add_rows", "Of one region and date, if they are its parts."),
            tick("line_list", "The rows are counted, and only the counts are kept."),
        ),
    ]


def file_list(files: Sequence[Mapping[str, str]]) -> Node:
    return [
        html.Div(
            [
                hint(f"{file['name']} ({SLOTS[file['slot']][0].lower()})"),
                tool(
                    "trash",
                    f"Remove {file['name']}",
                    ids.part(Data.CLEAR, file["id"], "remove"),
                    show_label=False,
                ),
            ],
            className="file",
        )
        for file in files
    ]


def role_label(role: str) -> str:
    return STREAMS[role].label if role in STREAMS else role.replace("_", " ").capitalize()


def guess_shown(role: str, guesses: Mapping[str, str]) -> str:
    return f"Guess: {guesses[role]}" if role in guesses else "Not used"


def column_choices(layouts: Sequence[Layout], chosen: Mapping[str, str]) -> Node:
    """A choice for each role. Left alone, it stays our guess."""
    headers = [
        text
        for each in layouts
        for i, text in enumerate(each.header[:400])
        if text and i not in each.date_columns
    ]
    names = [each.sheet.name for each in layouts if not each.roles.keys() & {*COUNT_ROLES}]
    choices = {text: text[:50] for text in (NO_COLUMN, *headers, *names)}
    found = {role for each in layouts for role in each.roles}
    totals = {f"cumulative_{role}" for each in layouts for role in each.unsure}
    if any(each.date_columns for each in layouts):
        totals |= {"cumulative_cases", "cumulative_deaths"}
    shown = {*_USUAL_ROLES, *found, *totals, *chosen}

    def boxes(roles: Iterable[str]) -> Node:
        fields = [
            select(
                ids.part(ids.COLUMN, role, "choice"),
                role_label(role),
                choices,
                chosen[role] if chosen.get(role) in choices else None,
                "",
                allowDeselect=True,
            )
            for role in roles
        ]
        return html.Div(fields, className="choices")

    return card(
        "Columns",
        stack(
            boxes(role for role in ROLES if role in shown),
            folded("Other roles", boxes(role for role in ROLES if role not in shown)),
        ),
        help="Correct a guess by choosing another column. For dates across the top, "
        "choose the file itself.",
    )


def first_rows(rows: pd.DataFrame | None, data: Dataset | None) -> Node:
    """The file's, beside what they became."""
    written = hint("They are not shown, since each could be a person’s.")
    became = hint("Nothing yet: see the message above.")
    if rows is not None:
        written = table(rows.map(shorten), "The first rows")
    if data is not None:
        became = table(_became(rows, data), "What they became")
    return columns(card("The first rows", written), card("What they became", became))


def _became(rows: pd.DataFrame | None, data: Dataset) -> pd.DataFrame:
    """Of the regions that those rows name, and from the week of their earliest date."""
    texts = set() if rows is None else {*rows.columns, *rows.to_numpy().ravel()}
    named = [r for r, label in zip(data.regions, data.labels, strict=True) if {r, label} & texts]
    written = [each for text in texts if (each := split_date(text)) and not each.unordered]
    days = [pd.Timestamp(day) for each in written if each.year and (day := each.as_date("mdy"))]
    first = min(min(days, default=data.dates[0]) - pd.Timedelta(days=3), data.dates[-1])
    plain = to_table(selection.select(data, first, regions=named or data.regions[:_ROWS]))
    plain = plain.filter(["date", "region", "age", *data.streams])
    if data.ages:  # ages may begin later than the reports do
        plain = plain[plain.filter(data.streams).notna().any(axis=1)]
    plain = plain.head(_ROWS)
    cells = plain.assign(date=plain["date"].dt.strftime("%Y-%m-%d"))
    cells = cells.map(lambda v: v if isinstance(v, str) else "" if pd.isna(v) else f"{v:,.10g}")
    return cells.rename(columns=role_label)


def charts(data: Dataset, region: str) -> Node:
    drawn = [
        chart(
            f"data-{name}",
            f"Reported {STREAMS[name].noun}",
            _CHART_HEIGHT,
            quality_chart(data, region, name),
        )
        for name in data.streams
    ]
    return columns(*drawn) if len(drawn) > 1 else drawn


def _headline(data: Dataset, name: str) -> Headline:
    """The sum of a count of events, and the peak of anything else."""
    stream, values = STREAMS[name], reported(data, TOTAL, name)
    if stream.adds_over_time:
        detail = "In all; not known by region" if name in data.totals else "In all"
        if name == data.streams[0] and name not in data.totals:
            detail = f"Among {number(data.population.sum(), 1)} people"
        return Headline(stream.label, number(values.sum(), 1), detail)
    peak = f"At the peak, {day(values.idxmax())}"
    return Headline(stream.axis_title(data.step), number(values.max()), peak)


def preview(data: Dataset, is_example: bool, reword: Callable[[str], str]) -> Node:
    mapped = len(data.boundaries["features"]) if data.boundaries else 0
    figures = [
        Headline(
            "Regions",
            f"{len(data.regions):,}",
            f"{mapped} on the map; coupling: {data.coupling_name}",
        ),
        Headline(
            f"{data.step.capitalize()}s",
            f"{len(data.dates):,}",
            f"{day(data.dates[0])} to {day(data.dates[-1])}",
        ),
        *(
            Headline("Age groups", str(len(ages.bands)), ", ".join(ages.bands))
            for ages in filter(None, [data.ages])
        ),
        *(_headline(data, name) for name in data.streams),
        *(
            Headline("Vintages", f"{found.size:,.0f}", f"The newest is of {day(data.as_of)}")
            for found in data.findings
            if found.kind == "vintages" and found.size and data.as_of
        ),
    ]
    findings = pd.DataFrame(
        [(f.kind.capitalize(), reword(f.message)) for f in data.findings[:_MOST_FINDINGS]],
        columns=["Kind", "What was found, and what was done"],
    )
    return stack(
        notice(f"Showing {data.name}. Add your own files to see how they are read.")
        if is_example
        else None,
        notice("These data do not name their disease. Choose it under Disease.", "caution")
        if data.disease is None and {*data.streams} - {*FIRST_STREAMS}
        else None,
        html.Div(headline_cards(figures), className="headlines"),
        card(
            f"Reports: {DISEASE_LABELS[data.disease]}"
            if data.disease in DISEASE_LABELS
            else "Reports",
            html.Div(id=Data.CHARTS, style={"minHeight": _CHART_HEIGHT}),
            help="Gaps, dumps and negative counts are marked.",
            tools=[select(Data.REGION, "Region", region_choices(data), TOTAL, w=190)],
        ),
        card(
            "Data quality",
            table(findings, "Findings") if len(findings) else hint("Nothing to report."),
            help=f"The first {_MOST_FINDINGS} of {len(data.findings):,} findings."
            if len(data.findings) > _MOST_FINDINGS
            else None,
        ),
    )
