"""Every component's id. A control "<page>-<name>" is also the query parameter <name>."""

from collections.abc import Mapping
from typing import Any


def part(group: Any, name: Any, kind: Any) -> dict[str, Any]:
    """The id of one piece of a repeated component. Dash's wildcards may stand for any of them."""
    return {"group": group, "name": name, "part": kind}


def outdated(result: str) -> str:
    """The id of the notice that a result no longer matches the controls."""
    return f"{result}-outdated"


# Groups of repeated components.
SEARCH = "search"  # how a parameter is fitted
EDITOR = "editor"  # a field or button of a scenario
COLUMN = "column"  # the choice of a column for a role
LATER = "later"  # something that waits for the map to be drawn
ITEM = "item"  # a row of saved work


class Map:
    """The pieces of one page's animated map."""

    def __init__(self, page: str) -> None:
        self.graph, self.frames, self.position = f"{page}-map", f"{page}-frames", f"{page}-time"
        self.play, self.timer, self.caption = f"{page}-play", f"{page}-timer", f"{page}-caption"


class StreamCharts:
    """One page's chart for each stream, and the store through which their figures arrive."""

    def __init__(self, page: str) -> None:
        self._page, self.figures = page, f"{page}-figures"

    def chart(self, stream: str) -> str:
        return f"{self._page}-{stream}"

    def by_chart(self, figures: Mapping[str, Any]) -> dict[str, Any]:
        """What the store holds."""
        return {self.chart(stream): figure for stream, figure in figures.items()}


class Shell:
    VISIT = "visit"
    GOTO = "goto"
    THEME = "theme"
    SCHEME = "scheme"
    CONTENT = "content"
    NAVIGATION = "navigation"
    ERROR = "error"
    LAST_FIT = "last-fit"
    LAST_REGION = "last-region"
    DRAFT = "draft"
    READING = "reading"
    WAITING = "waiting"
    POLL = "poll"


class Rival:
    FIT = "rival-fit"
    POLL = "rival-poll"
    START = "rival-start"
    BODY = "rival-body"


class Overview:
    FIT = "overview-fit"
    REGION = "overview-region"
    AGE = "overview-age"
    MEASURE = "overview-measure"
    QUANTITY = "overview-quantity"
    SPAN = "overview-span"
    ANSWERS = "overview-answers"
    BRIEF = "overview-brief"
    SEASONS = "overview-seasons"
    HEADLINES = "overview-headlines"
    WHEN = "overview-when"
    TITLE = "overview-title"
    STREAMS = StreamCharts("overview")
    RT = "overview-rt"
    STATES = "overview-states"
    TABLE = "overview-table"
    MAP = Map("overview")


class WhatIf:
    AMOUNTS = "whatif-amounts"  # the group of its sliders
    SOURCE = "whatif-source"
    START = "whatif-start"
    WEEKS = "whatif-weeks"
    ORIGIN = "whatif-origin"
    RUNS = "whatif-runs"
    SEED = "whatif-seed"
    CAPACITY = "whatif-capacity"
    EDITOR = "whatif-editor"
    PRESET = "whatif-preset"
    MESSAGE = "whatif-message"
    LINK = "whatif-link"
    FAULTS = "whatif-faults"
    STATUS = "whatif-status"
    OUTCOME = "whatif-outcome"
    REGION = "whatif-region"
    VIEW = "whatif-view"
    SHOWN = "whatif-shown"
    CURVES = "whatif-curves"
    TABLE = "whatif-table"
    ASSUMPTIONS = "whatif-assumptions"
    EFFORT_START = "whatif-effort_start"
    PROBABILITY = "whatif-probability"
    FIND_EFFORT = "whatif-find_effort"
    EFFORT = "whatif-effort"
    SUBJECT = "whatif-subject"
    RESULT = "whatif-result"
    FIND_SENSITIVITY = "whatif-find_sensitivity"
    SENSITIVITY = "whatif-sensitivity"
    DETAILS = "whatif-details"
    COPY = "whatif-copy"
    COPIED = "whatif-copied"
    SAVE = "whatif-save"
    LOAD = "whatif-load"
    FILE = "whatif-file"
    CSV = "whatif-csv"
    REPORT = "whatif-report"
    DOWNLOAD = "whatif-download"
    LEGEND = "whatif-legend"
    KEPT = "whatif-kept"
    MAP = Map("whatif")
    # A new outbreak
    DISEASE = "whatif-disease"
    INFECTIOUS = "whatif-infectious"
    IMMUNITY = "whatif-immunity"
    ADD_IMMUNITY = "whatif-add_immunity"
    SIZE = "whatif-size"
    CHANCES = "whatif-chances"
    SINGLE_RUNS = "whatif-single_runs"
    PASSING = "whatif-passing"
    # Ages
    BANDS = "whatif-bands"
    AGE = "whatif-age"
    AGE_CHOOSER = "whatif-age_chooser"
    BY_AGE = "whatif-by_age"
    AGE_TABLE = "whatif-age_table"
    AGE_BASIS = "whatif-age_basis"


class Estimate:
    AMOUNTS = "estimate-amounts"  # the group of its sliders
    DATA = "estimate-data"
    MODEL = "estimate-model"
    DISEASE = "estimate-disease"
    START = "estimate-start"
    END = "estimate-end"
    REGIONS = "estimate-regions"
    AGE = "estimate-age"
    COUPLING = "estimate-coupling"
    STEP = "estimate-step"
    FISH = "estimate-fish"
    ITERATIONS = "estimate-iterations"
    SEED = "estimate-seed"
    FIT = "estimate-fit"
    CANCEL = "estimate-cancel"
    MESSAGE = "estimate-message"
    RUN = "estimate-run"
    SHOWN = "estimate-shown"
    LIVE = "estimate-live"
    BASIS = "estimate-basis"
    FINISHED = "estimate-finished"
    PROBLEM = "estimate-problem"
    VERDICT = "estimate-verdict"
    ONWARD = "estimate-onward"
    WARNINGS = "estimate-warnings"
    PARAMETERS = "estimate-parameters"
    SEARCHED = "estimate-searched"
    REPLAY = Map("estimate-replay")
    FAULTS = "estimate-faults"
    POLL = "estimate-poll"
    JOB = "estimate-job"
    STATUS = "estimate-status"
    CONVERGENCE = "estimate-convergence"
    SCHOOL = "estimate-school"
    HISTORY = "estimate-history"
    RESULTS = "estimate-results"
    REGION = "estimate-region"
    QUANTITY = "estimate-quantity"
    STREAMS = StreamCharts("estimate")
    RT = "estimate-rt"
    STATES = "estimate-states"
    RESIDUALS = "estimate-residuals"
    CLOSING = "estimate-closing"
    OTHER = "estimate-other"
    COMPARED = "estimate-compared"


class Forecast:
    FIT = "forecast-fit"
    ORIGIN = "forecast-origin"
    WEEKS = "forecast-weeks"
    REGION = "forecast-region"
    AGE = "forecast-age"
    TARGET = "forecast-target"
    TITLE = "forecast-title"
    STREAMS = StreamCharts("forecast")
    TABLE = "forecast-table"
    HUBVERSE = "forecast-hubverse"
    DOWNLOAD = "forecast-download"
    PEAK = "forecast-peak"
    LEVEL = "forecast-level"
    LEVEL_OF = "forecast-level_of"
    CHANCE = "forecast-chance"
    HUB_TASKS = "forecast-hub_tasks"
    HUB_NAME = "forecast-hub_name"
    HUB_MODEL = "forecast-hub_model"
    HUB_WRITE = "forecast-hub_write"
    HUB_MESSAGE = "forecast-hub_message"
    HUB_DOWNLOAD = "forecast-hub_download"
    EVERY = "forecast-every"
    START = "forecast-start"
    CANCEL = "forecast-cancel"
    BACKTEST = "forecast-backtest"
    POLL = "forecast-poll"
    STATUS = "forecast-status"
    MESSAGE = "forecast-message"
    SCORES = "forecast-scores"
    MAP = Map("forecast")


class Data:
    UPLOAD = "data-upload"
    FILES = "data-files"
    FILE_LIST = "data-file_list"
    CLEAR = "data-clear"
    ENCODING = "data-encoding"
    DATE_ORDER = "data-date_order"
    YEAR = "data-year"
    POPULATION = "data-population"
    MISSING = "data-missing"
    GAPS_ARE_ZERO = "data-gaps_are_zero"
    ADD_ROWS = "data-add_rows"
    WHERE = "data-where"
    REGIONS = "data-regions"
    WEEK_NUMBERS = "data-week_numbers"
    WEEK_DATE = "data-week_date"
    COUNTS = "data-counts"
    LINE_LIST = "data-line_list"
    BY_AGE = "data-by_age"
    NO_BY_AGE = "data-no_by_age"
    AGES_UNASKED = "data-ages_unasked"
    ROWS = "data-rows"
    GUESSES = "data-guesses"
    STATE = "data-state"
    DISEASE = "data-disease"
    LEVEL = "data-level"
    STEP = "data-step"
    EXCLUDE = "data-exclude"
    AS_OF = "data-as_of"
    COMPLETENESS = "data-completeness"
    NAME = "data-name"
    SAVE = "data-save"
    MESSAGE = "data-message"
    READING = "data-reading"
    COLUMNS = "data-columns"
    PREVIEW = "data-preview"
    REGION = "data-region"
    CHARTS = "data-charts"
    TEMPLATE = "data-template"
    DOWNLOAD = "data-download"
    REFERENCE = "data-reference"
    RECIPE = "data-recipe"


class Saved:
    LIST = "saved-list"
    MESSAGE = "saved-message"


class Update:
    ITEM = "update-item"
    FILES = "update-files"
    CDC = "update-cdc"
    DATE_ORDER = "update-date_order"
    BUSY = "update-busy"
    MESSAGE = "update-message"
    RUN = "update-run"
    POLL = "update-poll"
    REFIT = "update-refit"
