"""What if's sliders, for 11 regions, 203 days and 200 runs."""

import statistics
import tempfile
from itertools import cycle
from pathlib import Path

from benchmarks.dash_client import DashClient
from benchmarks.harness import chromium, environment, serving, wait_for_first_fit
from benchmarks.reporting import Options, seconds, show

# From the release of the mouse to the frame after both the curves and the map are redrawn.
_WATCH = """() => {
  const redrawn = (id) => new Promise((resolve) =>
    document.querySelector(`#${id} .js-plotly-plot`).once('plotly_afterplot', resolve));
  const both = Promise.all(['whatif-curves', 'whatif-map'].map(redrawn));
  window.painted = new Promise((resolve) => addEventListener('mouseup', ({timeStamp}) =>
    both.then(() => requestAnimationFrame(() =>
      setTimeout(() => resolve(performance.now() - timeStamp)))), {once: true, capture: true}));
}"""


def run(options: Options) -> None:
    with tempfile.TemporaryDirectory() as home, serving(environment(Path(home))) as server:
        wait_for_first_fit(server)
        client, rates = DashClient(server.url), cycle([0.3, 0.4, 0.5])
        client.open("/what-if")
        rows = [
            {
                "step": "callback, over HTTP",
                "median ms": 1e3 * seconds(lambda: client.move_slider(next(rates)), 31),
            }
        ]
        rows.append({"step": "release to paint", "median ms": _release_to_paint(server.url)})
    show("A slider's move", rows)


def _release_to_paint(url: str) -> float:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}/what-if")
        page.locator(".choroplethlocation").first.wait_for()
        times = []
        for index in range(15):
            page.wait_for_timeout(700)
            page.evaluate(_WATCH)
            page.locator(".mantine-Slider-track").first.click(
                position={"x": 170 + 4 * index * (-1) ** index, "y": 3}
            )
            times.append(page.evaluate("() => window.painted"))
        return statistics.median(times)
