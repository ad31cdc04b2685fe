"""Time work, and print or draw what was measured."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Options:
    source: Path
    images: Path


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The median, after one untimed call for compiling and caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def show(title: str, rows: pd.DataFrame | Iterable[Mapping[str, Any]]) -> None:
    """As a Markdown table."""
    table = pd.DataFrame(rows if isinstance(rows, pd.DataFrame) else list(rows))
    cells = table.map(
        lambda v: (
            (f"{v:,.0f}" if abs(v) >= 1000 else f"{v:.3g}") if isinstance(v, float) else str(v)
        )
    )
    lines = [list(map(str, table.columns)), ["---"] * table.shape[1], *cells.to_numpy()]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


def save_picture(
    path: Path, panels: Mapping[str, Any], columns: int = 2, height: int = 300
) -> None:
    """Titled figures in a grid, drawn by Chromium."""
    from benchmarks.harness import chromium
    from seird_core.plots.report import Section, render_report

    sections = [Section(title, figures=[figure]) for title, figure in panels.items()]
    style = f"""<style>body{{max-width:none;margin:0}} header,footer{{display:none}}
        main{{display:grid;grid-template-columns:repeat({columns},1fr);padding:8px}}
        h2{{margin:8px}} section{{min-width:0}} .chart{{height:{height}px}}</style></head>"""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 400})
        page.set_content(render_report("", "", sections, 0).replace("</head>", style, 1))
        page.wait_for_timeout(1000)
        page.locator("main").screenshot(path=path)
    print(f"\nSaved {path}")
