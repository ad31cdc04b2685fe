"""What a user does while an answer is on its way is never lost."""

import json

import pytest
from playwright.sync_api import expect

from benchmarks.harness import wait_until
from layouts.controls import TYPING_MS
from tests.support.pages import choose, download, settle, slow_server, traces

pytestmark = pytest.mark.browser
OUTBREAK = "/what-if?source=new:texas-fall-2020"
_LATE_ANSWERS = """{
  const fetchAtOnce = fetch;
  window.fetch = (...request) => fetchAtOnce(...request)
    .then((answer) => new Promise((resolve) => setTimeout(resolve, 900, answer)));
}"""
_NO_PAUSE_ENDS = f"""{{
  const later = setTimeout;
  window.setTimeout = (act, ms, ...rest) => (ms === {TYPING_MS} ? 0 : later(act, ms, ...rest));
}}"""


def scenario_file(page):
    return json.loads(download(page, page.get_by_label("File", exact=True)).read_text())


def test_a_stale_answer_never_overwrites_a_newer_one(page):
    page.goto(OUTBREAK)
    traces(page, "whatif-curves")
    box = page.get_by_role("textbox", name="Infection rate")
    with slow_server(page, "0.777") as until_asked:
        box.fill("0.777")
        until_asked()
        box.fill("0.222")
        expect(page.locator("#whatif-assumptions")).to_contain_text("0.222")
    page.wait_for_timeout(500)
    assert "0.222" in page.locator("#whatif-assumptions").inner_text()


def test_adding_and_removing_leave_what_is_being_typed(page):
    page.goto(OUTBREAK)
    names, legend = page.get_by_label("Scenario name"), page.locator("#whatif-curves .legend")
    choose(page, "#whatif-preset", "Masks")
    expect(legend).to_contain_text("Masks")
    with slow_server(page, '"value":"empty"') as until_asked:
        choose(page, "#whatif-preset", "New scenario")
        until_asked()
        names.fill("First")
        expect(page.locator("#whatif-preset")).to_have_value("New scenario")
    expect(legend).to_contain_text("FirstNew scenario")
    with slow_server(page, '"value":"travel"') as until_asked:
        choose(page, page.get_by_role("textbox", name="Add an intervention").last, "Less travel")
        until_asked()
        names.last.fill("Second")
    expect(page.get_by_role("textbox", name="Cut in travel")).to_be_visible()
    expect(legend).to_contain_text("FirstSecond")
    names.last.fill("Last")
    page.get_by_label("Remove this scenario").first.click()
    choose(page, "#whatif-preset", "Test and isolate")
    expect(legend).to_contain_text("BaselineLastTest and isolate")
    kinds = [[i["kind"] for i in s["interventions"]] for s in scenario_file(page)["scenarios"]]
    assert kinds == [["travel"], ["testing"]]


def test_a_file_holds_the_plan_on_the_page_though_its_result_is_late(page):
    page.goto("/what-if")
    traces(page, "whatif-curves")
    with slow_server(page, "whatif-curves") as until_asked:
        page.get_by_label("Beds available").fill("1234")
        until_asked()
        assert scenario_file(page)["hospital"]["capacity"] == 1234


def test_a_copied_link_holds_the_plan_on_the_page_though_its_result_is_late(new_page):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto("/what-if")
    traces(page, "whatif-curves")
    page.evaluate("() => navigator.clipboard.writeText('')")
    with slow_server(page, "whatif-curves") as until_asked:
        page.get_by_label("Beds available").fill("1234")
        until_asked()
        page.get_by_role("button", name="Copy link").click()
        link = wait_until(lambda: page.evaluate("() => navigator.clipboard.readText()"), 90)
    page.goto(link)
    expect(page.get_by_label("Beds available")).to_have_value("1,234")
    expect(page.locator("#whatif-view")).to_have_value("Less contact")


def test_a_button_pressed_straight_after_typing_uses_what_was_typed(page):
    page.add_init_script(_NO_PAUSE_ENDS)
    page.goto("/what-if")
    page.get_by_label("Scenario name").fill("Quick")
    page.get_by_role("textbox", name="Cut in transmission").fill("12.5")
    page.get_by_label("Beds available").fill("12345")
    plan = scenario_file(page)
    assert plan["hospital"]["capacity"] == 12345
    assert plan["name"] == "Quick"
    assert plan["interventions"][0]["reduction"] == 0.125


def test_a_page_can_be_left_before_its_map_arrives(page):
    held = []
    page.route("**/maps/*", lambda route: held.append(route))
    page.goto("/")
    wait_until(lambda: page.wait_for_timeout(1) or held, 90)
    traces(page, "overview-cases")
    page.get_by_role("link", name="Method").click()
    expect(page.locator("#overview-map")).to_have_count(0)
    with page.expect_response("**/maps/*"):
        held[0].continue_()
    page.get_by_role("link", name="Overview").click()
    expect(page.locator(".choroplethlocation")).to_have_count(11)


def test_a_job_is_seen_to_end_though_answers_take_longer_than_the_polling(page):
    page.add_init_script(_LATE_ANSWERS)
    page.goto("/forecast")
    choose(page, "#forecast-every", "Every 4 weeks")
    page.get_by_role("button", name="Run backtest").click()
    expect(page.locator("#forecast-scores")).to_contain_text("3 forecast dates")


def test_a_data_set_cannot_be_saved_until_its_preview_has_caught_up(page):
    page.goto("/data")
    expect(page.locator(".headlines")).to_contain_text("Weeks17")
    save = page.get_by_role("button", name="Save and estimate")
    with slow_server(page, "data-recipe.data") as until_asked:
        choose(page, "#data-exclude", "2020-11-07")
        until_asked()
        expect(save).to_be_disabled()
    expect(save).to_be_enabled()


def hold_down(page, control):
    control.hover()
    page.mouse.down()
    return control.bounding_box()


def test_a_press_counts_though_a_late_answer_moves_the_button(page):
    fold = page.get_by_role("button", name="A file for a forecast hub")
    page.set_viewport_size({"width": 1366, "height": 2400})
    with slow_server(page, "forecast-table") as until_asked:
        page.goto("/forecast?fit=texas-flu")
        until_asked()
        before = hold_down(page, fold)
    wait_until(lambda: fold.bounding_box()["y"] > before["y"] + before["height"], 90)
    page.mouse.up()
    expect(fold).to_have_attribute("aria-expanded", "true")


def test_dragging_off_a_button_cancels_the_press(page):
    page.goto("/forecast?fit=texas-flu")
    settle(page)
    fold = page.get_by_role("button", name="A file for a forecast hub")
    box = hold_down(page, fold)
    page.mouse.move(box["x"] + 20, box["y"] - 60, steps=4)
    page.mouse.up()
    settle(page)
    expect(fold).to_have_attribute("aria-expanded", "false")
