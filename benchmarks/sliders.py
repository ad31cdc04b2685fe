"""The first slider of Estimate and of What if, on Texas's 11 regions."""

import statistics
import tempfile
from itertools import count
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.dash_client import DashClient
from benchmarks.harness import chromium, environment, serving, wait_for_first_fit
from benchmarks.reporting import Options, seconds, show
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.projection.scenarios.plans import Plan, plan_to_link
from seird_core.projection.scenarios.presets import FIRST_SCENARIO

_WHAT_IF = ["whatif-curves", "whatif-map"]
_BY_AGE = Plan(fit="texas-fall-2020", ages=USUAL_BANDS, scenarios=(FIRST_SCENARIO,))
_VIEWS = {  # a path, a query, and the charts in sight that the slider changes
    "Estimate": ("/estimate", "", ["estimate-cases", "estimate-deaths"]),
    "What if, from the fit": ("/what-if", "?source=texas-fall-2020", _WHAT_IF),
    "What if, 5 ages": ("/what-if", f"?link={plan_to_link(_BY_AGE)}", _WHAT_IF),
    "What if, the paper's outbreak": ("/what-if", "?source=new:texas-fall-2020", _WHAT_IF),
}
# From the release of the mouse to the frame after all the charts are redrawn.
_WATCH = """(charts) => {
  const redrawn = (id) => new Promise((resolve) =>
    document.querySelector(`#${id} .js-plotly-plot`).once('plotly_afterplot', resolve));
  const all = Promise.all(charts.map(redrawn));
  window.painted = new Promise((resolve) => addEventListener('mouseup', ({timeStamp}) =>
    all.then(() => requestAnimationFrame(() =>
      setTimeout(() => resolve(performance.now() - timeStamp)))), {once: true, capture: true}));
}"""


def run(options: Options) -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        serving(environment(Path(home))) as server,
        chromium() as browser,
    ):
        wait_for_first_fit(server)
        rows = []
        for name, (path, query, charts) in _VIEWS.items():
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{server.url}{path}{query}")
            painted = _release_to_paint(page, charts)
            page.close()
            answered = _callback(server.url, path, query)
            rows.append({"page": name, "callback over HTTP": answered, "release to paint": painted})
    show("A slider's move, median ms", rows)


def _callback(url: str, path: str, query: str) -> float:
    """Each move is to a new value, so that no cache answers it."""
    client, moves, page = DashClient(url), count(), path.strip("/").replace("-", "")
    client.open(path, query)
    return 1e3 * seconds(lambda: client.move_slider(page, 0.2 + 0.005 * next(moves)), 31)


def _release_to_paint(page: Page, charts: list[str]) -> float:
    for chart in charts:
        page.locator(f"#{chart} :is(.choroplethlocation, .js-line)").first.wait_for(
            state="attached"
        )
    page.wait_for_timeout(3000)  # for the rest of the page, and the other model's fit
    track, times = page.locator(".sidebar .mantine-Slider-track").first, []
    width = track.evaluate("(track) => track.offsetWidth")
    for index in range(15):
        page.wait_for_timeout(1200)
        page.evaluate(_WATCH, charts)
        track.click(position={"x": width * (0.6 + (0.06 + 0.012 * index) * (-1) ** index), "y": 3})
        times.append(page.evaluate("() => window.painted"))
    return statistics.median(times)
