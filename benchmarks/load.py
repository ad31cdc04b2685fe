"""A hundred analysts move sliders for a minute, on loopback, while a fit runs."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import requests

from benchmarks.dash_client import DashClient
from benchmarks.harness import Server, environment, serving, wait_for_first_fit
from benchmarks.reporting import Options, show

ANALYSTS, MOVES, PAUSE_SECONDS = 100, 30, 2.0


def run(options: Options) -> None:
    with tempfile.TemporaryDirectory() as home, serving(environment(Path(home))) as server:
        wait_for_first_fit(server)
        fitter = DashClient(server.url)
        fitter.open("/estimate", "?data=texas")
        fitter.set("estimate-iterations", 2000)
        fitter.set("estimate-fish", 256)
        fit = fitter.press_fit()
        with ThreadPoolExecutor(ANALYSTS) as pool:
            analysts = [pool.submit(_analyst, server.url, seed) for seed in range(ANALYSTS)]
            memory = [_largest_web_process(server, after=10) for _ in range(6)]
        times = np.concatenate([analyst.result() for analyst in analysts])
        still_fitting = not requests.get(f"{server.url}/export/{fit}").ok
    median, slow = np.nanquantile(times, [0.5, 0.95]) * 1e3
    row = {
        "moves": len(times),
        "errors": np.isnan(times).sum(),
        "median ms": median,
        "95th percentile ms": slow,
    }
    show("Under load", [row | {"fit ran throughout": still_fitting}])
    show(
        "The largest web process, in MB",
        [{f"{10 * (i + 1)} s": size for i, size in enumerate(memory)}],
    )


def _analyst(url: str, seed: int) -> list[float]:
    """Each move's seconds, or NaN for an error."""
    client, chance, times = DashClient(url), random.Random(seed), []
    client.open("/what-if")
    first = time.perf_counter() + chance.uniform(0, PAUSE_SECONDS)
    for move in range(MOVES):
        time.sleep(max(first + move * PAUSE_SECONDS - time.perf_counter(), 0))
        start = time.perf_counter()
        try:
            client.move_slider("whatif", chance.uniform(0.2, 0.6))
            times.append(time.perf_counter() - start)
        except (requests.RequestException, KeyError):
            times.append(np.nan)
    return times


def _largest_web_process(server: Server, after: float) -> int:
    time.sleep(after)
    family = psutil.Process(server.process.pid).children(recursive=True)
    return max(p.memory_info().rss for p in family if "seird_core.hosting.web" in p.cmdline()) >> 20
