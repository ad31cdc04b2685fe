"""The age chooser on Estimate, Overview and Forecast."""

import pytest
from playwright.sync_api import expect

from tests.support.age_truth import simulate
from tests.support.pages import changed, choose, download, fit, press, traces, upload

pytestmark = pytest.mark.browser


def test_each_page_shows_the_age_that_is_chosen_and_keeps_it_in_the_address(page, write):
    truth = simulate(1, weeks=16)
    reports = truth.reports["admissions"].sum(axis=1)
    everyone, oldest = reports.sum(axis=1).tolist(), reports[:, 2].tolist()
    page.goto("/data")
    upload(page, "counts", write(truth.table().to_csv(index=False)))
    expect(page.locator(".headlines")).to_contain_text("Weeks16")
    press(page, "Save and estimate")
    page.wait_for_url("**/estimate?data=*")
    choose(page, "#estimate-disease", "Flu")
    before = traces(page, "estimate-admissions")
    assert before["Observed"] == everyone
    choose(page, "#estimate-age", "Ages 65+")
    assert changed(page, "estimate-admissions", before)["Observed"] == oldest
    page.wait_for_url("**age=65%2B*")
    run = fit(page)

    for name, path in (("overview", "/"), ("forecast", "/forecast")):
        page.goto(f"{path}?fit={run}")
        before = traces(page, f"{name}-admissions")
        assert before["Observed"] == everyone
        choose(page, f"#{name}-age", "Ages 65+")
        assert changed(page, f"{name}-admissions", before)["Observed"] == oldest
        page.reload()
        expect(page.locator(f"#{name}-age")).to_have_value("Ages 65+")
        assert traces(page, f"{name}-admissions")["Observed"] == oldest
    expect(page.locator("#forecast-peak table")).to_be_visible()
    page.goto(f"/?fit={run}&age=65%2B")
    sentence = f"at ages 65+ came to {oldest[-1]:,}"
    expect(page.locator("#overview-answers")).to_contain_text(sentence)
    assert sentence in download(page, page.locator("#overview-brief")).read_text()


@pytest.mark.parametrize(
    ("name", "path"), [("overview", "/"), ("forecast", "/forecast"), ("estimate", "/estimate")]
)
def test_data_without_ages_have_no_chooser(page, name, path):
    page.goto(f"{path}?age=65%2B")
    assert traces(page, f"{name}-cases")
    expect(page.locator(f"#{name}-age")).to_be_hidden()
