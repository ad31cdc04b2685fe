"""The pages, with other reports than cases and deaths."""

import re

import pytest
from playwright.sync_api import expect

from seird_core.datasets.streams import STREAMS
from tests.support.pages import changed, choose, fit, press, traces, upload
from tests.support.stream_tables import stream_table

pytestmark = pytest.mark.browser


def charted(page, name):
    return [stream for stream in STREAMS if page.locator(f"#{name}-{stream}").count()]


def visit(page, name):
    page.locator("nav").get_by_role("link", name=name).click()


def save(page, write, table):
    page.goto("/data")
    upload(page, "counts", write(table.to_csv(index=False)))
    expect(page.locator(".headlines")).to_contain_text("Weeks16")
    press(page, "Save and estimate")
    page.wait_for_url("**/estimate?data=*")


def test_choose_texas_flu_fit_it_and_see_the_map_the_forecast_and_a_what_if(page):
    page.goto("/")
    expect(page.locator("h1")).to_have_text("Texas, Fall 2020")
    page.get_by_role("link", name="Texas flu").click()
    expect(page.locator("h1")).to_have_text("Texas flu")
    visit(page, "Estimate")
    expect(page.locator("#estimate-disease")).to_have_value("Flu")
    run = fit(page)
    assert {"Observed", "Predicted"} <= traces(page, "estimate-ed_percent").keys()
    visit(page, "Overview")
    page.wait_for_url(f"**fit={run}*")
    expect(page.locator(".choroplethlocation")).to_have_count(11)
    assert "Reported emergency visits, %" in traces(page, "overview-map")
    assert "Predicted" in traces(page, "overview-ed_percent")
    assert charted(page, "overview") == ["ed_percent"]
    expect(page.locator(".page-head")).to_contain_text("Extended model of flu")
    expect(page.locator("main")).not_to_contain_text(re.compile("death|models compared", re.I))
    visit(page, "Forecast")
    assert len(traces(page, "forecast-ed_percent")["Forecast"]) == 4
    visit(page, "What if")
    expect(page.get_by_text("Disease assumed: flu")).to_be_visible()
    choose(page, "#whatif-preset", "Masks")
    expect(page.locator("#whatif-table")).to_contain_text(
        "Peak emergency visits averted, percentage points"
    )
    expect(page.locator("#whatif-table")).to_contain_text("Peak in hospital (assumed)")
    of_the_disease = re.compile("(?<!Other )death", re.I)  # those others are set beside births
    expect(page.locator("main")).not_to_contain_text(of_the_disease)
    page.locator("#whatif-source").click()
    expect(page.get_by_role("option", name="New outbreak")).to_have_count(1)


def test_a_drafts_scenarios_go_to_another_disease_but_not_its_hospital_values(page):
    page.goto("/what-if?source=texas-flu")
    choose(page, "#whatif-preset", "Masks")
    page.get_by_label("Beds available").fill("900")
    expect(page.locator("#whatif-table")).to_contain_text(re.compile("Masks.*exceeding capacity"))
    note = page.locator("#whatif-assumptions li", has_text="Hospital load")
    of_flu = note.text_content()
    choose(page, "#whatif-source", "Fit: Texas RSV")
    expect(page.locator("#whatif-assumptions")).to_contain_text("(rsv)")
    expect(page.locator("#whatif-table")).to_contain_text("Masks")
    expect(page.get_by_label("Beds available")).to_have_value("")
    assert note.text_content() != of_flu


def test_data_of_no_known_disease_get_a_question_and_then_every_stream(page, write):
    save(page, write, stream_table(*STREAMS))
    expect(page.get_by_role("status")).to_contain_text("Which disease")
    press(page, "Fit")
    expect(page.locator("#estimate-message")).to_contain_text("Which disease")
    choose(page, "#estimate-disease", "RSV")
    expect(page.get_by_text("Which disease")).to_have_count(0)
    page.reload()
    before = traces(page, "estimate-wastewater")
    assert charted(page, "estimate") == [*STREAMS]
    expect(page.locator("#estimate-verdict")).to_contain_text("Extended model of RSV")
    choose(page, "#estimate-region", "South")
    assert changed(page, "estimate-wastewater", before)["Observed"] != before["Observed"]
    choose(page, "#estimate-data", "Texas flu")
    expect(page.locator("#estimate-disease")).to_have_value("Flu")


def test_an_untouched_assumption_is_left_for_the_data_to_set(page, write):
    save(page, write, stream_table("cases").assign(population=[30_000, 2e6] * 16))
    expect(page.get_by_role("status").last).to_contain_text("A higher share is used there")
    expect(page.get_by_role("group", name="Parameters")).to_contain_text("reported (p), in North")


def test_the_published_model_says_that_it_cannot_read_emergency_visits(page):
    page.goto("/estimate?data=texas-flu")
    choose(page, "#estimate-model", "Published")
    expect(page.get_by_role("status")).to_contain_text("Use the extended model")
    choose(page, "#estimate-model", "Extended")
    expect(page.get_by_role("button", name="Assumptions")).to_be_visible()


def test_an_address_cannot_name_a_disease_file_of_the_servers(page, write):
    path = write('like = "flu"\ntitle = "a secret"\n', "private.toml")
    page.goto(f"/estimate?data=texas-flu&disease={path}")
    expect(page.locator("#estimate-disease")).to_have_value("Flu")
