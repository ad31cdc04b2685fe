"""Follow the guide in a browser, save its pictures, and print the text that its numbers come from.

Run it as `python -m benchmarks.pictures`.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, Page

from benchmarks.harness import chromium, environment, serving, wait_for_first_fit


def this_weeks_flu(page: Page, folder: Path) -> None:
    page.goto("/")
    page.get_by_role("link", name="Texas flu").click()
    page.locator(".answers", has_text="emergency visits").wait_for()
    _save(page, folder / "overview.png")
    _print(page, ".answers")
    _choose(page, "#overview-region", "6 Houston")
    _print(page, ".answers")
    _visit(page, "Forecast")
    _choose(page, "#forecast-origin", "From 6 Dec 2025")
    _save(page, folder / "guide-forecast.png")
    _print(page, "#forecast-table")


def the_papers_method(page: Page, folder: Path) -> None:
    _visit(page, "Estimate")
    _choose(page, "#estimate-data", "Synthetic")
    _choose(page, "#estimate-model", "Published model")
    _print(page, "#estimate-verdict")
    page.get_by_role("textbox", name="Infection rate").first.fill("0.3")
    _print(page, "#estimate-verdict")
    _choose(page, page.get_by_role("textbox", name="Fit or hold Infection rate"), "Fit")
    _press(page, "Fit")
    page.locator("#estimate-verdict", has_text="Fitted.").wait_for()
    _save(page, folder / "guide-estimate.png")
    _print(page, "#estimate-verdict", "#estimate-parameters")
    _choose(page, "#estimate-data", "Texas, Fall 2020")
    page.get_by_text("Poor fit").first.wait_for()
    _print(page, "#estimate-warnings")


def an_intervention(page: Page, folder: Path) -> None:
    _visit(page, "What if")
    _choose(page, "#whatif-source", "Fit: Texas, Fall 2020")
    page.get_by_label("Start date").fill("2020-11-07")
    _settle(page)
    editor = page.locator("#whatif-editor")
    editor.get_by_role("textbox", name="%").fill("30")
    editor.get_by_label("From", exact=True).fill("2020-11-15")
    editor.get_by_label("To", exact=True).fill("2021-01-15")
    _choose(page, editor.get_by_role("textbox", name="Regions"), "6 Houston")
    page.keyboard.press("Escape")
    _choose(page, "#whatif-region", "6 Houston")
    _choose(page, "#whatif-view", "Averted: Less contact")
    _save(page, folder / "guide-what-if.png")
    _print(page, "#whatif-table")

    page.get_by_label("Beds available").fill("10000")
    _choose(page, "#whatif-goal", "Least restrictive plan")
    _press(page, "Find")
    page.locator("#whatif-plan_result", has_text="fresh runs").wait_for()
    _save(page, folder / "guide-plan.png", page.locator("section", has_text="Effort needed"))
    _print(page, "#whatif-plan_result")

    _choose(page, "#whatif-preset", "Close schools")
    _print(page, "#whatif-by_age")
    page.get_by_role("link", name="Measles").click()
    _print(page, "#whatif-chances")


def _settle(page: Page) -> None:
    page.wait_for_selector("h1:not(:text('Fitting the model'))")
    for _ in range(2):  # one callback's answer can set off another
        page.wait_for_timeout(1200)
        page.wait_for_function("() => !document.querySelector('[data-dash-is-loading=true]')")


def _choose(page: Page, control: str | Locator, option: str) -> None:
    _settle(page)
    (page.locator(control) if isinstance(control, str) else control).click()
    page.get_by_role("option", name=option).first.click()


def _press(page: Page, name: str) -> None:
    _settle(page)
    page.get_by_role("button", name=name, exact=True).click()


def _visit(page: Page, name: str) -> None:
    page.locator("nav").get_by_role("link", name=name).click()


def _save(page: Page, path: Path, part: Locator | None = None) -> None:
    page.evaluate("() => { document.activeElement.blur(); scrollTo(0, 0); }")
    page.mouse.move(0, 0)
    _settle(page)
    (part or page).screenshot(path=path)
    print(f"\n# {path.name}, {path.stat().st_size // 1000} KB")


def _print(page: Page, *selectors: str) -> None:
    _settle(page)
    for selector in selectors:
        print(page.locator(selector).inner_text(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.pictures", description=__doc__)
    parser.add_argument("--images", type=Path, default=Path("docs/images"), help="where they go")
    folder = parser.parse_args().images
    with TemporaryDirectory() as home, serving(environment(Path(home))) as server:
        wait_for_first_fit(server)
        with chromium() as browser:
            page = browser.new_page(base_url=server.url, viewport={"width": 1366, "height": 768})
            page.set_default_timeout(90_000)
            for question in (this_weeks_flu, the_papers_method, an_intervention):
                question(page, folder)


if __name__ == "__main__":
    main()
