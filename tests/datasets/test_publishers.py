import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets.geography import texas
from seird_core.datasets.plain_table import to_table
from seird_core.datasets.publishers.build import build_bundled

COUNTY = {"level": "county"}
DAYS = pd.date_range("2020-12-26", "2021-01-09")


def week(data, region, day):
    return to_table(data).set_index(["region", "date"]).loc[region, day]


@pytest.mark.parametrize(
    ("pattern", "flags", "region", "day", "counts"),
    [
        ("texas/jhu_2021-02-01/*", {}, "3", "2020-11-21", (27868, 211)),
        ("texas/jhu_2021-02-01/*", {}, "10", "2020-11-21", (8323, 158)),
        ("formats/jhu_us/*", COUNTY, "48201", "2020-11-21", (7925, 56)),
        ("formats/usafacts/*", COUNTY, "48201", "2020-11-21", (7148, 46)),
        ("formats/nyt/*05-01*", COUNTY, "48201", "2020-04-25", (975, 18)),
        ("formats/nyt/*export*", COUNTY, "48201", "2020-04-25", (975, 18)),
        ("formats/dshs/*cases_2020*", COUNTY, "48201", "2020-08-01", (10345, np.nan)),
        ("formats/dshs/*fatalities_2020*", COUNTY, "48201", "2020-08-01", (np.nan, 29)),
        ("formats/dshs/*_2020*", COUNTY, "48201", "2020-08-01", (10345, 29)),
        ("formats/dshs/*_2021*", COUNTY, "48201", "2021-12-18", (8408, 7)),
    ],
)
def test_the_right_values(source, pattern, flags, region, day, counts):
    data = seird.load(sorted(source.glob(pattern)), **flags)
    np.testing.assert_array_equal(
        week(data, region, day)[["cases", "deaths"]].astype(float), counts
    )
    assert len(data.regions) == len(data.boundaries["features"]) == (254 if flags else 11)


def test_italy(source):
    folder = source / "formats/italy"
    data = seird.load(
        folder / "dpc-covid19-ita-regioni.csv",
        population=folder / "italy_population.csv",
        boundaries=folder / "italy_regions.geojson",
    )
    assert list(week(data, "Lombardia", "2020-11-14")[["cases", "deaths", "tests"]]) == [
        58284,
        960,
        293334,
    ]
    assert len(data.regions) == len(data.boundaries["features"]) == 21


def test_another_state_or_all_of_them(source):
    files = sorted((source / "formats/jhu_us").iterdir())
    oklahoma, states = seird.load(files, state="OK"), seird.load(files, state="all")
    assert len(oklahoma.regions) == 77
    assert oklahoma.label("40139") == "Texas"
    assert states.population[states.regions.index("Texas")] == 28_995_881


def test_the_bundled_data_have_the_right_values(fall):
    assert list(week(fall, "3", "2020-11-21")[["cases", "deaths"]]) == [27868, 211]
    assert list(week(fall, "10", "2020-11-21")[["cases", "deaths"]]) == [8323, 158]
    assert fall.population.sum() == 28_995_881


def test_the_bundled_files_are_what_the_build_computes(source, tmp_path):
    build_bundled(source, tmp_path)
    built = sorted(tmp_path.iterdir())
    assert len(built) == 13
    assert {"ages.csv", "contacts.csv"} < {path.name for path in built}
    assert [
        path.name for path in built if path.read_bytes() != (texas.FOLDER / path.name).read_bytes()
    ] == []


def wide(header, rows, spell):
    lines = [
        [*header, *map(spell, DAYS)],
        *([*row[:-1], *(row[-1] * np.arange(15))] for row in rows),
    ]
    return "\n".join(",".join(map(str, line)) for line in lines)


def test_a_jhu_pair_is_known_by_its_content(write):
    header = ["FIPS", "Admin2", "Province_State", "Combined_Key"]
    rows = [
        ["48201.0", "Harris", "Texas", "x"],
        ["40139.0", "Texas", "Oklahoma", "x"],
        ["90048.0", "Unassigned", "Texas", "x"],
    ]
    cases = wide(header, [[*row, 10] for row in rows], lambda d: f"{d.month}/{d.day}/{d:%y}")
    deaths = wide(
        [*header, "Population"],
        [[*row, size, 1] for row, size in zip(rows, (4e6, 2e4, 0), strict=True)],
        lambda d: f"{d:%m/%d/%y}",
    )
    data = seird.load(write(gzip.compress(deaths.encode()), "a"), write(cases, "b"))
    assert (data.regions, data.cases.tolist(), data.deaths.tolist()) == (
        ("6",),
        [[70], [70]],
        [[7], [7]],
    )
    assert [f.size for f in data.findings if f.kind == "unassigned"] == [14, 140]


def test_unnamed_usafacts_files_are_told_apart_by_size(write):
    files = [
        wide(
            ["countyFIPS", "County Name", "State"],
            [[48113, "Dallas County", "TX", n]],
            lambda d: f"{d:%Y-%m-%d}",
        )
        for n in (2, 30)
    ]
    data = seird.load(write(files[0], "a.csv"), write(files[1], "b.csv"))
    assert (data.cases[0, 0], data.deaths[0, 0]) == (210, 14)
    assert any("was read as deaths" in f.message for f in data.findings)


def test_the_new_york_times_has_no_row_before_a_first_case(write):
    rows = [f"{day:%Y-%m-%d},Harris,Texas,48201,{i},0" for i, day in enumerate(DAYS)] + [
        "2021-01-09,Bexar,Texas,48029,4,1"
    ]
    data = seird.load(write("\n".join(["date,county,state,fips,cases,deaths", *rows])), **COUNTY)
    assert data.cases.tolist() == [[0, 7], [4, 7]]


def test_a_dshs_workbook_with_titles_notes_and_no_years_and_statewide_tests(write):
    book = openpyxl.Workbook()
    rows = [
        ["Total Cases by County, 12/26/2020 - 01/09/21"],
        ["County Name", *(f"Cases \r\n{day:%m-%d}*" for day in DAYS)],
        ["DE WITT", 0, "--", *range(2, 15)],
        ["UNKNOWN", *[3] * 15],
        ["Grand Total", *range(3, 18)],
        ["Notes: provisional"],
    ]
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    tests = "\n".join(
        [
            "date,state,positive,totalTestsViral",
            *(f"{day:%Y%m%d},TX,1,{i * 28_995_881}" for i, day in enumerate(DAYS)),
        ]
    )
    data = seird.load(write(content.getvalue(), "x.xlsx"), write(tests), **COUNTY)
    assert (data.regions, list(data.dates.year), data.cases.tolist()) == (
        ("48123",),
        [2021, 2021],
        [[7], [7]],
    )
    assert data.tests[0] == 7 * data.population
