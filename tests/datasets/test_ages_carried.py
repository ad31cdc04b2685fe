"""Ages and contacts stay with a data set, through all that rebuilds one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets import selection
from seird_core.datasets.ages.groups import Contacts
from seird_core.datasets.plain_table import to_csv, to_table
from seird_core.datasets.reading.files import File
from seird_core.datasets.storage import dataset_from_bytes, dataset_to_bytes, fingerprint
from seird_core.datasets.updating.extension import extend
from tests.datasets.tiny import WEEKS, by_age, notices, only, read, weekly

CONTACTS = File("contacts.csv", b"age,0-17,18+\n0-17,9,4\n18+,1,7")
PEOPLE = {("A", "0-17"): 100, ("A", "18+"): 900, ("B", "0-17"): 300, ("B", "18+"): 500}
VINTAGES = "as_of,date,region,age,population,cases"
REVISED = [
    "2023-03-10,2023-03-04,A,0-17,100,4",
    "2023-03-10,2023-03-04,A,18+,900,20",
    "2023-03-17,2023-03-04,A,0-17,100,6",
    "2023-03-17,2023-03-11,A,0-17,100,3",
    "2023-03-17,2023-03-11,A,18+,900,30",
]


@pytest.fixture(scope="module")
def table():
    days = pd.date_range("2023-03-05", periods=28)
    rows = pd.DataFrame([(day, *key, n) for day in days for key, n in PEOPLE.items()])
    rows.columns = ["date", "region", "age", "population"]
    counts = np.random.default_rng(1).poisson(5, (2, len(rows)))
    return rows.assign(cases=counts[0], in_hospital=counts[1])


def by_week(table, stream, how):
    weeks = table.groupby([pd.Grouper(key="date", freq="W-SAT"), "region", "age"])[stream].agg(how)
    return weeks.to_numpy().reshape(-1, 2, 2)


def test_selection(table):
    daily = seird.load(table, step="day", contacts=CONTACTS)
    part = selection.select(daily, "2023-03-18", "2023-03-25", "B", "week")
    for stream, how in (("cases", "sum"), ("in_hospital", "mean")):
        np.testing.assert_allclose(part.ages.reports[stream], by_week(table, stream, how)[1:3, 1:])
    assert (part.ages.population.tolist(), part.contacts.per_day[0, 0, 1]) == ([[300, 500]], 4)
    gaps = np.isnan(selection.exclude(part, ["2023-03-20"]).ages.reports["cases"])
    assert gaps.tolist() == [[[False] * 2], [[True] * 2]]


def test_what_is_printed_loads_again_to_the_same():
    rows = weekly(
        "{day},A,0-17,{n},", "{day},A,18+,{i},", "{day},A,unknown,2,", "{day},total,all,,3"
    )
    rows[-2] = f"{WEEKS[-1]},A,unknown,,"
    data = read("date,region,age,cases,admissions", rows, population=9000, start=WEEKS[1])
    printed = to_csv(to_table(data))
    assert [*to_table(data)["age"][:4]] == ["0-17", "18+", "all", "all"]
    assert to_csv(to_table(seird.load(File("again.csv", printed.encode())))) == printed


def test_storage(table):
    data = seird.load(table, contacts=CONTACTS, exclude=["2023-03-18"])
    back = dataset_from_bytes(dataset_to_bytes(data))
    assert to_table(back).equals(to_table(data))
    assert (back.contacts.bands, back.contacts.per_day.tolist()) == (
        ("0-17", "18+"),
        [[[9, 4], [1, 7]]],
    )
    others = (replace(data, ages=None), replace(data, contacts=None))
    assert fingerprint(data) == fingerprint(back) not in map(fingerprint, others)


def test_a_data_set_of_version_3_opens_whole():
    data = dataset_from_bytes(
        (Path(__file__).parents[1] / "fixtures/version-3/data.json").read_bytes()
    )
    assert (by_age(data), data.contacts.per_day[0, 1, 1]) == ({"0-17": [6, 3], "18+": [20, 30]}, 7)
    assert by_age(selection.as_known(data, "2023-03-10")) == {"0-17": [4], "18+": [20]}


def test_each_age_has_its_vintages_and_need_not_be_repeated():
    data = read(VINTAGES, REVISED)
    assert (by_age(data), only(data)) == ({"0-17": [6, 3], "18+": [20, 30]}, [26, 33])
    for past in (
        read(VINTAGES, REVISED, as_of="2023-03-12"),
        selection.as_known(data, "2023-03-12"),
    ):
        assert (by_age(past), only(past)) == ({"0-17": [4], "18+": [20]}, [24])


def test_an_update_extends_and_revises_each_age(table):
    saved = seird.load(table[table["date"] <= "2023-03-25"], contacts=CONTACTS)
    table = table.assign(cases=table["cases"] + (table["date"] == "2023-03-20"))
    later = table[table["date"] > "2023-03-18"].drop(columns="population")
    updated = extend(saved, [later])
    np.testing.assert_equal(updated.ages.reports["cases"], by_week(table, "cases", "sum"))
    assert updated.contacts.bands == saved.contacts.bands
    before = selection.as_known(updated, "2023-03-31")
    np.testing.assert_equal(before.ages.reports["cases"], saved.ages.reports["cases"])

    summed = later.groupby(["date", "region"], as_index=False)[["cases", "in_hospital"]].sum()
    ageless = extend(saved, [summed])
    assert np.isnan(ageless.ages.reports["cases"][-1]).all()
    assert "only all ages were updated" in notices(ageless)
    with pytest.raises(seird.InputError, match=r"ages 0-19, 20\+, not 0-17, 18\+"):
        extend(saved, [later.replace({"0-17": "0-19", "18+": "20+"})])
    assert extend(seird.load(table[:56], by_age=False), [later]).ages is None


def test_an_update_keeps_a_last_week_that_lacks_an_age(table):
    saved = seird.load(table[table["date"] <= "2023-03-25"])
    later = table[
        (table["date"] > "2023-03-18") & ((table["date"] <= "2023-03-25") | (table["age"] == "18+"))
    ]
    updated, whole = extend(saved, [later]), seird.load(table)
    np.testing.assert_equal(
        updated.ages.reports["cases"][-1, :, 1], whole.ages.reports["cases"][-1, :, 1]
    )
    assert np.isnan(updated.cases[-1]).all()


def test_shapes_are_checked(table):
    data = seird.load(table)
    for change, problem in (
        ({"ages": replace(data.ages, bands=("18+", "0-17"))}, "youngest first"),
        ({"ages": replace(data.ages, population=data.ages.population[:1])}, "population"),
        ({"ages": data.ages.with_reports(lambda _, values: values[1:])}, "do not match"),
        ({"contacts": Contacts(data.ages.bands, np.ones((2, 2, 2)))}, "each pair"),
    ):
        with pytest.raises(seird.InputError, match=problem):
            replace(data, **change)
