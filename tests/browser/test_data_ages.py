import pytest
from playwright.sync_api import expect

from tests.support.pages import upload

pytestmark = pytest.mark.browser

ROWS = """2025-01-25,A,under 18,100,4
2025-01-25,A,18+,900,9
2025-02-01,A,under 18,100,5
2025-02-01,A,18+,900,7
"""
KEEP, ADD_UP = "Keep the age groups", "Add up the age groups"


def test_a_plain_tables_ages_are_shown_and_can_be_added_up(page, write):
    page.goto("/data")
    expect(page.locator(".headlines")).to_contain_text("Regions11")
    for label in (KEEP, ADD_UP):
        expect(page.get_by_label(label)).to_be_hidden()
    upload(page, "counts", write(f"date,region,age,population,cases\n{ROWS}"))
    expect(page.locator(".headlines")).to_contain_text("Age groups20-17, 18+")
    expect(page.get_by_label(KEEP)).to_be_hidden()
    page.get_by_label(ADD_UP).check()
    expect(page.locator(".headlines")).not_to_contain_text("Age groups")
    expect(page.locator(".headlines")).to_contain_text("Cases25")


def test_a_line_list_is_counted_by_age_only_if_that_was_asked_first(page, write):
    people = write("case_id,onset,age\na,2025-01-19,3\nb,2025-01-21,37\nc,2025-01-25,38\n")
    page.goto("/data")
    page.locator("#data-population").fill("9000")
    upload(page, "counts", people)
    page.get_by_label(KEEP).check()
    expect(page.get_by_role("alert")).to_contain_text("Give the line list again")
    with page.expect_file_chooser() as asked:  # only a click lets the same file be chosen again
        page.locator("#data-upload-counts button").click()
    asked.value.set_files(people)
    expect(page.locator(".headlines")).to_contain_text("Age groups5")
    expect(page.locator("#data-rows")).to_contain_text("18-49")
    expect(page.locator("#data-rows")).not_to_contain_text("37")


def test_contacts_join_a_saved_data_set(page, write):
    page.goto("/data?reference=texas-flu")
    page.get_by_text("Grouping, mobility and contacts").click()
    upload(page, "contacts", write("age,0-17,18+\n0-17,9,4\n18+,1,7\n", "met.csv"))
    expect(page.locator("#data-preview")).to_contain_text("met.csv gives the contacts of 0-17, 18+")
    expect(page.locator("#data-preview")).to_contain_text("Showing Texas flu")
