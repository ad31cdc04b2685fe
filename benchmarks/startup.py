"""From `seird serve` to a drawn Overview, cold and warm, and `seird --help`."""

import subprocess
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.harness import SEIRD, chromium, environment, serving
from benchmarks.reporting import Options, seconds, show


def run(options: Options) -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        env = environment(Path(folder)) | {"NUMBA_CACHE_DIR": folder}
        env.pop("PYTHONDONTWRITEBYTECODE", None)  # or no start would be warm
        times = {"First start to a drawn Overview": _time_to_overview(browser, env)}
        start = time.perf_counter()
        subprocess.run(
            [*SEIRD, "compile"], env=env | {"NUMBA_CACHE_DIR": f"{folder}/new"}, check=True
        )
        times["Compiling all three kernels"] = time.perf_counter() - start
        times["Warm start to a drawn Overview"] = sorted(
            _time_to_overview(browser, env) for _ in range(3)
        )[1]
    times["seird --help"] = seconds(lambda: subprocess.check_output([*SEIRD, "--help"]), 9)
    show("Starting", ({"what": name, "seconds": value} for name, value in times.items()))


def _time_to_overview(browser: Browser, env: dict[str, str]) -> float:
    with browser.new_page() as page:
        start = time.perf_counter()
        with serving(env) as server:
            page.goto(server.url)
            for drawn in (".choroplethlocation", "#overview-cases .point"):
                page.locator(drawn).first.wait_for(timeout=120_000)
            return time.perf_counter() - start
