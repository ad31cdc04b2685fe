"""Uploads that are too large, and plans that are too long for an address."""

import json
import random

import pytest
from playwright.sync_api import expect

from benchmarks.harness import environment, serving, wait_until
from tests.support.pages import download, press, traces, upload

pytestmark = pytest.mark.browser

COUNTS = "date,region,population,cases\n2023-03-04,East,9000,1\n2023-03-11,East,9000,2\n"
COUNTS_DROP = "#data-upload-counts"


@pytest.fixture(scope="module")
def strict(server, tmp_path_factory):
    with serving(environment(tmp_path_factory.mktemp("strict"), upload_mb=1)) as running:
        yield running


def megabytes(write, size, name):
    return write(b"1" * int(size * 2**20), name)


def drop(page, control, path):
    """Through the browser itself: a script cannot drop a folder."""
    box, session = page.locator(control).bounding_box(), page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        place = {"x": box["x"] + 40, "y": box["y"] + 20}
        session.send("Input.dispatchDragEvent", {"type": kind, "data": data, **place})


def test_too_large_an_upload_is_refused_beside_its_control_and_the_next_works(page, strict, write):
    page.goto(f"{strict.url}/data")
    alert, box = page.locator(COUNTS_DROP).get_by_role("alert"), f"{COUNTS_DROP} input"
    page.locator(box).set_input_files(megabytes(write, 5, "big.csv"))
    expect(alert).to_contain_text("big.csv is 5 MB, and the limit is 1 MB")
    page.locator(box).set_input_files([megabytes(write, 0.8, name) for name in ("a.csv", "b.csv")])
    expect(alert).to_contain_text("These 2 files are 1.6 MB together")
    drop(page, COUNTS_DROP, megabytes(write, 4, "dropped.csv"))
    expect(alert).to_contain_text("dropped.csv is 4 MB")
    upload(page, "counts", write(COUNTS))
    expect(alert).to_have_count(0)


@pytest.mark.parametrize(
    ("path", "button"),
    [("/saved", "Drop the new files"), ("/what-if", "Open file"), ("/forecast", "tasks.json")],
)
def test_every_page_refuses_too_large_an_upload(page, strict, write, path, button):
    page.goto(strict.url + path)
    control = page.locator(f"div[id]:has(> div > button:has-text('{button}'))")
    control.locator("input").set_input_files(megabytes(write, 5, "big.json"))
    expect(control.locator("[role=alert]")).to_contain_text("big.json is 5 MB")


def test_an_upload_that_the_server_refuses_spoils_no_other(browser, strict, write, tmp_path):
    with browser.new_context() as context:  # whose console may show the refusal
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(f"{strict.url}/data")
        page.locator(f"{COUNTS_DROP} button").wait_for()
        (tmp_path / "folder").mkdir()
        drop(page, COUNTS_DROP, megabytes(write, 5, "folder/big.csv").parent)
        expect(page.locator(COUNTS_DROP).get_by_role("alert")).to_contain_text("The upload failed")
        upload(page, "population", write("region,population\nEast,9000\n"))


def test_a_plan_too_long_for_an_address_reloads_and_is_shared(new_page, write):
    counties = [random.Random(index).randbytes(30).hex() for index in range(100)]
    rows = [f"2023-03-{day},{name},90000,1\n" for name in counties for day in (11, 18, 25)]
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto("/data")
    upload(page, "counts", write(f"date,region,population,cases\n{''.join(rows)}"))
    page.locator("#data-preview").get_by_text("100", exact=True).first.wait_for()
    press(page, "Save and estimate")
    page.wait_for_url("**/estimate?data=*")
    place = page.url.partition("data=")[2][:32]
    cuts = [
        {"kind": "transmission", "regions": random.Random(index).sample(counties, 90)}
        for index in range(20)
    ]
    plan = {"version": 1, "outbreak": {"place": place}, "weeks": 2, "runs": 20}
    page.goto("/what-if")
    traces(page, "whatif-curves")
    file = write(json.dumps(plan | {"name": "Long", "interventions": cuts}), "plan.json")
    page.locator("#whatif-load input").set_input_files(file)
    expect(page.get_by_label("Scenario name")).to_have_value("Long")
    assert len(page.url) > 8190
    page.reload()
    expect(page.get_by_label("Scenario name")).to_have_value("Long")
    page.evaluate("() => navigator.clipboard.writeText('')")
    press(page, "Copy link")
    link = wait_until(lambda: page.evaluate("() => navigator.clipboard.readText()"), 90)
    assert len(link) < 300
    reader = new_page()
    reader.goto(link)
    shared = json.loads(download(reader, reader.locator("#whatif-file")).read_text())
    assert [{*cut["regions"]} for cut in shared["interventions"]] == [
        {*cut["regions"]} for cut in cuts
    ]
