import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.pages import changed, choose, download, press, traces

pytestmark = pytest.mark.browser


def test_ages_stay_out_of_sight_until_a_preset_needs_them(page, new_page):
    page.goto("/what-if?source=texas-fall-2020")
    table, by_age = page.locator("#whatif-table"), page.locator("#whatif-by_age")
    expect(table).to_contain_text("Less contact")
    expect(by_age).to_be_hidden()
    expect(page.locator("#whatif-age")).to_be_hidden()
    choose(page, "#whatif-preset", "Close schools")
    expect(by_age).to_contain_text("assumed, not fitted")
    expect(by_age).to_contain_text("Averted: Close schools")
    everyone = traces(page, "whatif-curves")
    choose(page, "#whatif-age", "Ages 65+")
    old = changed(page, "whatif-curves", everyone)
    assert max(old["Baseline"]) < 0.2 * max(everyone["Baseline"])
    expect(table).to_contain_text("aged 65+")

    other = new_page()
    other.goto(page.url)
    expect(other.locator("#whatif-table")).to_have_text(table.text_content())
    assert ",65+," in download(other, other.get_by_label("CSV", exact=True)).read_text()
    assert (
        "school contacts" in download(other, other.get_by_label("Report", exact=True)).read_text()
    )
    page.get_by_label("Remove this scenario").last.click()
    expect(by_age).to_be_hidden()
    expect(table).not_to_contain_text("aged")


def test_measles_dies_out_at_high_immunity_but_not_in_a_region_with_less(page, new_page):
    page.goto("/what-if?source=new:texas-fall-2020")
    choose(page, "#whatif-disease", "Measles")
    chances, notes = page.locator("#whatif-chances"), page.locator("#whatif-assumptions")
    page.get_by_role("textbox", name="Immune, %").fill("97")
    expect(notes).to_contain_text("Immune at the start: 97%.")
    expect(chances).to_contain_text("dies out, 100%")
    press(page, "Immunity by region")
    expect(notes).to_contain_text("80% to 97%")
    assert max(run[-1] for run in traces(page, "whatif-single_runs").values()) > 100_000
    page.get_by_label("Size to watch").fill("5000")
    expect(chances).to_contain_text("passes 5,000 infections")
    press(page, "Ages and births")
    page.get_by_role("textbox", name="Births").fill("15")
    expect(notes).to_contain_text("15 in 1,000 are born")
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []

    other = new_page()
    other.goto(page.url)
    expect(other.locator("#whatif-assumptions")).to_have_text(notes.text_content())
    expect(other.locator("#whatif-chances")).to_have_text(chances.text_content())
    other.goto(download(other, other.get_by_label("Report", exact=True)).as_uri())
    expect(other.locator("section", has_text="How far it goes")).to_contain_text("dies out")


def test_an_outbreaks_file_without_a_place_opens_on_the_regions_of_the_page(page, write):
    page.goto("/what-if?source=texas-flu")
    traces(page, "whatif-curves")
    file = write('{"version": 1, "outbreak": {"disease": "measles"}}', "measles.json")
    page.locator("#whatif-load input").set_input_files(file)
    expect(page.locator("#whatif-source")).to_have_value("New outbreak in Texas flu")
    expect(page.get_by_label("Start date")).to_have_value("2026-08-15")
    page.get_by_label("Start date").fill("2027-01-02")
    first_day = "document.querySelector('#whatif-curves .js-plotly-plot')?.data?.[0]?.x[0]"
    page.wait_for_function(f"() => {first_day} == '2027-01-03'")
