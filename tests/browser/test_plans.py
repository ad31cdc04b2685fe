import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from seird_core.projection.scenarios.plans import Plan, plan_to_link
from tests.support.pages import changed, choose, download, press, settle, traces

pytestmark = pytest.mark.browser

NOVEMBER = Plan(fit="texas-fall-2020", start="2020-11-07", weeks=8)
PLAN = "Least restrictive plan"


def interventions(page):
    saved = json.loads(download(page, page.get_by_label("File", exact=True)).read_text())
    return saved["scenarios"][0]["interventions"]


def test_find_cancel_edit_and_share_a_plan(new_page):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"/what-if?link={plan_to_link(NOVEMBER)}")
    status, result = page.locator("#whatif-plan_status"), page.locator("#whatif-plan_result")
    expect(page.locator("#whatif-table")).to_contain_text("hospital")
    expect(page.get_by_label("On top of").first).to_be_hidden()
    choose(page, "#whatif-goal", PLAN)
    expect(result).to_be_visible()  # and with it this goal's own Find
    press(page, "Find")
    expect(page.get_by_role("alert")).to_contain_text("beds available")
    page.get_by_label("Beds available").fill("8500")
    page.get_by_label("Weeks").fill("52")  # so that it cannot end before it is cancelled
    press(page, "Find")
    expect(status).to_contain_text("Searching for the plan")
    expect(status.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(status).to_contain_text("cancelled")

    page.get_by_label("Weeks").fill("8")
    expect(page.locator("#whatif-table")).to_contain_text("exceeding capacity")
    press(page, "Find")
    expect(result).to_contain_text("2,000 fresh runs")
    settle(page)
    page.reload()
    expect(result).to_contain_text("2,000 fresh runs")
    expect(result).to_contain_text("pushed past the horizon")
    expect(result.locator("td")).to_have_count(11 * 4)
    press(page, "Add both as scenarios")
    expect(page.locator("#whatif-curves .legend")).to_contain_text(f"{PLAN}Uniform cut")
    expect(page.locator("#whatif-outcome")).to_have_value("In hospital (assumed)")
    assert page.get_by_label("Remove less transmission").count() == 1  # the uniform cut's card

    before, cell = traces(page, "whatif-curves"), page.get_by_label("Houston, 22 Nov")
    cell.fill("160")
    expect(page.locator("#whatif-message")).to_contain_text("see region 6")
    cell.fill("60")
    after = changed(page, "whatif-curves", before)
    assert max(after[PLAN]) < max(before[PLAN])
    assert after["Uniform cut"] == before["Uniform cut"]
    choose(page, "#whatif-preset", "Masks")
    expect(page.locator("#whatif-table")).to_contain_text("Masks")
    expect(cell).to_have_value("60")
    expect(result.get_by_text("settings have changed")).to_be_hidden()
    faults = Axe().run(page).response["violations"]
    assert [each["id"] for each in faults if each["impact"] in ("serious", "critical")] == []

    press(page, "Copy link")
    expect(page.locator("#whatif-copy")).to_contain_text("Copied")
    other = new_page()
    other.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(other.get_by_label("Houston, 22 Nov")).to_have_value("60")
    assert interventions(other) == interventions(page)
    assert [each["regions"] for each in interventions(other) if each["reduction"] == 0.6] == [["6"]]
    other.goto(download(other, other.get_by_label("Report", exact=True)).as_uri())
    expect(other.locator("section", has_text=f"{PLAN}: cut").locator("tbody tr")).to_have_count(11)
    page.get_by_label("Beds available").fill("9000")
    expect(result.get_by_text("settings have changed")).to_be_visible()


def test_a_split_of_doses_becomes_scenarios(page):
    page.goto(f"/what-if?goal=doses&link={plan_to_link(NOVEMBER)}")
    page.get_by_label("Doses in all").fill("2000000")
    press(page, "Find")
    expect(page.locator("#whatif-plan_result")).to_contain_text("averts more deaths")
    press(page, "Add both as scenarios")
    expect(page.locator("#whatif-table")).to_contain_text("Doses by population")
    expect(page.locator("#whatif-editor .tinted")).to_contain_text("65+")
    assert sum(28 * each["doses_per_day"] for each in interventions(page)) == pytest.approx(2e6)
