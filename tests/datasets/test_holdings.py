"""Line lists, denominators, hubs' data, units and suppressed counts."""

import io

import numpy as np
import openpyxl
import pytest

import seird_core as seird
from seird_core.datasets.reading.files import File
from seird_core.datasets.reading.inspection import inspect, without_line_lists
from seird_core.datasets.reading.options import ReadOptions
from tests.datasets.tiny import COUNTS, WEEKS, by_region, days, notices, only, people, read, weekly

LINE_LIST = """case_id,name,date_of_birth,onset_date,date_of_death,district,sex,weight
P1,Ann Ash,1950-01-02,2023-02-28 10:15,2023-03-07,East,F,61
P2,Bo Birch,1980-05-06,2023-02-28 11:30,,East,M,80
P3,Cy Cedar,1990-07-08,2023-03-06,,West,M,72
P4,Di Dale,1970-09-10,,,West,F,55
P5,Ed Elm,1960-11-12,2023-03-11,,,M,90"""


def test_a_line_list_is_counted_by_onset_and_by_death():
    data = read(LINE_LIST, [], population=people("East", "West"))
    assert (days(data), by_region(data)) == (WEEKS[:2], {"East": [2, 0], "West": [0, 1]})
    assert by_region(data, "deaths") == {"East": [0, 1], "West": [0, 0]}
    assert "1 cases have no 'onset_date'" in notices(data)
    assert "1 cases under 'Unknown'" in notices(data)
    men = read(LINE_LIST, [], population=people("East", "West"), where="sex=M")
    assert by_region(men) == {"East": [1, 0], "West": [0, 1]}


def test_nothing_of_a_person_is_left_in_what_is_stored_or_previewed():
    file, sizes = File("list.csv", LINE_LIST.encode()), people("East", "West")
    (stored,) = without_line_lists(file, ReadOptions())
    kept = stored.content.decode() + inspect([file], ReadOptions()).first_rows.to_csv()
    assert [word for word in ("P1", "Ann", "1950", "10:15", "61") if word in kept] == []
    assert by_region(seird.load(stored, population=sizes)) == {"East": [2, 0], "West": [0, 1]}


def test_rows_with_an_unknown_column_of_numbers_are_counted_only_when_asked():
    header, rows = "onset,sex,xyz", weekly("{day},F,{n}", "{day},M,{n}")
    with pytest.raises(seird.InputError, match="--line-list"):
        read(header, rows, population=9000)
    assert (
        inspect([File("a.csv", "\n".join([header, *rows]).encode())], ReadOptions()).first_rows
        is None
    )
    assert only(read(header, rows, population=9000, line_list=True)) == [2] * 4


def test_a_list_of_deaths_with_columns_of_yes_and_no():
    rows = weekly("{day},East,{n},1", "{day},East,{twice},0")
    data = read("date,state,age,male", rows, "linelist_deaths.csv", population=9000)
    assert (data.streams, only(data, "deaths")) == (("deaths",), [2] * 4)


def test_a_count_and_its_denominator_are_added_up_before_they_are_divided():
    header = "REGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,AGE 0-4,ILITOTAL,TOTAL PATIENTS"
    data = read(header, weekly("States,Ohio,2015,{i},X,X,{n},200"))
    assert (days(data)[0], only(data, "ed_percent")) == ("2015-01-10", [n / 2 for n in COUNTS])
    rows = weekly("{day},0-4,{n},100", "{day},5+,{n},300")
    by_age = read(
        "date,age,sick,seen",
        rows,
        population=9000,
        columns={"numerator": "sick", "denominator": "seen"},
    )
    assert only(by_age, "ed_percent") == [n / 2 for n in COUNTS]


def test_a_hubs_target_data():
    rows = [
        f"{day},{as_of},39,wk inc flu {target},{value},checked"
        for as_of, admitted in (("2024-05-08", 20), ("2024-05-15", 25))
        for day in ("2024-04-27", "2024-05-04")
        for target, value in (("hosp", admitted), ("prop ed visits", 0.0125))
    ]
    header = "target_end_date,as_of,location,target,observation,remarks"
    data = read(header, rows)
    assert (data.disease, only(data, "ed_percent")) == ("flu", [1.25, 1.25])
    np.testing.assert_array_equal(only(data, "admissions"), [25, np.nan])  # a voluntary week
    assert only(read(header, rows, as_of="2024-05-10"), "admissions")[0] == 20


def test_a_row_of_units():
    header = "date,region,population,cases,deaths\n,,thousands,per 100000,number"
    data = read(header, weekly("{day},A,50,1.5,{n}"))
    assert (data.streams, only(data, "deaths"), data.population[0]) == (("deaths",), COUNTS, 50_000)


@pytest.mark.parametrize("gaps_are_zero", [None, True])
@pytest.mark.parametrize("mark", ["<5", "*", "1-4", "Suppressed"])
def test_a_suppressed_count_is_unknown_and_never_zero(mark, gaps_are_zero):
    rows = [*weekly("{day},{n}"), f"2023-04-01,{mark}"]
    data = read("date,cases", rows, population=9000, gaps_are_zero=gaps_are_zero)
    np.testing.assert_array_equal(only(data), [*COUNTS, np.nan])
    assert "suppressed" in notices(data)


def test_one_row_in_another_encoding():
    rows = [f"{row}\n".encode() for row in ["date,region,cases", *weekly("{day},Malmö,{n}")]]
    rows[-1] = rows[-1].decode().encode("cp1252")
    assert by_region(seird.load(File("a.csv", b"".join(rows)), population=900)) == {"Malmö": COUNTS}


def test_a_workbook_with_one_far_cell_is_refused():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "date"
    book.save(content := io.BytesIO())
    with pytest.raises(seird.InputError, match="too large"):
        seird.load(File("a.xlsx", content.getvalue()))


@pytest.mark.parametrize("start", [b"PAR1", b"\xd0\xcf\x11\xe0"])
def test_a_damaged_file_is_named(start):
    with pytest.raises(seird.InputError, match="x is a damaged"):
        seird.load(File("x", start + bytes(range(256)) * 4))


def test_the_real_measles_wastewater_and_hub_files(source):
    folder = source / "respiratory"
    counties = seird.load(
        folder / "measles/counties_texas.csv", level="county", step="day", end="2025-12-31"
    )
    assert sum(by_region(counties)["48165"]) == 414
    unassigned = sum(found.size for found in counties.findings if found.kind == "unassigned")
    assert counties.cases.sum() + unassigned == 803
    assert f"{254 - len(counties.regions)} counties of Texas have no row" in notices(counties)
    assert seird.load(folder / "measles/counties_texas.csv").population.sum() == 28_995_881
    assert seird.load(folder / "measles/weekly_by_onset.csv").labels == ("Texas",)
    assert seird.load(folder / "wastewater_texas.csv", disease="flu").streams == ("wastewater",)
    hub = seird.load(folder / "hubs/rsv/time-series_texas.parquet", start="2025-02-01")
    assert (hub.disease, only(hub, "admissions")[0]) == ("rsv", 551)
