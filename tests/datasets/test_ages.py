"""Tables by age: their groups, their populations, and the totals that must not change."""

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets.ages import texas as texas_ages
from seird_core.datasets.reading.files import File
from tests.datasets.tiny import COUNTS, WEEKS, by_age, notices, only, read, weekly

HEADER = "date,region,age,population,cases"
TWICE, THRICE = ([times * n for n in COUNTS] for times in (2, 3))
YOUNG, OLD = "{day},A,0-17,100,{n}", "{day},A,18+,900,{twice}"
BOTH = {"0-17": COUNTS, "18+": TWICE}
nan = np.nan


def of_labels(*labels, **flags):
    """The first label has one case a week, the second two, and so on."""
    rows = [f'{day},A,"{label}",{n}' for day in WEEKS for n, label in enumerate(labels, 1)]
    return read("date,region,age,cases", rows, population=9000, **flags)


def test_a_plain_table_keeps_its_ages_unless_told_not_to():
    rows = weekly(OLD, YOUNG)
    data = read(HEADER, rows)
    assert (by_age(data), data.ages.population.tolist()) == (BOTH, [[100, 900]])
    for flags in ({"by_age": False}, {"add_rows": True}):
        summed = read(HEADER, rows, **flags)
        assert summed.ages is None
        assert (only(summed), summed.population[0]) == (only(data), data.population[0])
    assert (only(data), data.population[0]) == (THRICE, 1000)


def test_other_tables_keep_theirs_when_asked():
    for header, rows in (
        ("week,Age group,cases", weekly("{day},0-17,{n}", "{day},18+,{twice}")),
        ("date,0-17,18+", weekly("{day},{n},{twice}")),
    ):
        unasked = read(header, rows, population=9000)
        assert unasked.ages is None
        assert "use --by-age" in notices(unasked)
        assert by_age(read(header, rows, population=9000, by_age=True)) == BOTH
    with pytest.raises(seird.InputError, match="no reports by age"):
        read("date,cases", weekly("{day},{n}"), population=9000, by_age=True)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (("65 and over", "0–4 years", "5 to 64"), {"0-4": 2, "5-64": 3, "65+": 1}),
        (("under 5", "Ages 5-74", ">=75"), {"0-4": 1, "5-74": 2, "75+": 3}),
        (("<1", "1-4", "5 years or older"), {"0-0": 1, "1-4": 2, "5+": 3}),
        (("≤17", "18-65", ">65"), {"0-17": 1, "18-65": 2, "66+": 3}),
        (("0-5", "5-10", "10-120"), {"0-4": 1, "5-9": 2, "10+": 3}),
        (("0-5 months", "6-11 months", "1+"), {"0-0": 3, "1+": 3}),
        (("0-4", "09-May", "Oct-19", "20+"), {"0-4": 1, "5-9": 2, "10-19": 3, "20+": 4}),
        (("0-4", "2024-05-09", "2019-10-01", "20+"), {"0-4": 1, "5-9": 2, "10-19": 3, "20+": 4}),
        (("0-4", "5-17", "0-17", "18+"), {"0-4": 1, "5-17": 2, "18+": 4}),
        (("<1", "0-4", "5+"), {"0-4": 2, "5+": 3}),
    ],
)
def test_spellings_and_nested_bands(labels, expected):
    groups = by_age(of_labels(*labels))
    assert [(band, counts[0]) for band, counts in groups.items()] == list(expected.items())


def test_single_years_go_into_the_usual_bands():
    groups = by_age(of_labels(*range(90)))
    edges = {"0-4": (0, 5), "5-17": (5, 18), "18-49": (18, 50), "50-64": (50, 65), "65+": (65, 90)}
    assert {band: counts[0] for band, counts in groups.items()} == {
        band: sum(range(first + 1, end + 1)) for band, (first, end) in edges.items()
    }


@pytest.mark.parametrize(
    ("labels", "why"), [(("Children", "Adults"), "no age can be read"), ((1, 2, 5), "may be codes")]
)
def test_ages_that_cannot_be_read_are_added_up_or_refused_if_asked_for(labels, why):
    data = of_labels(*labels)
    assert (data.ages, only(data)[0]) == (None, sum(range(len(labels) + 1)))
    assert why in notices(data)
    with pytest.raises(seird.InputError, match=why):
        of_labels(*labels, by_age=True)


def test_overlapping_bands_are_refused_and_a_hole_is_told():
    with pytest.raises(seird.InputError, match="'0-17' and '12-64' overlap"):
        of_labels("0-17", "12-64", "65+")
    data = of_labels("18-49", "65+")
    assert "No group holds the ages 0-17, 50-64." in notices(data)
    assert data.ages.population.sum() < 0.7 * data.population[0]


@pytest.mark.parametrize("label", ["Unknown", "All ages", "total"])
def test_totals_and_unknown_ages_count_only_for_all_ages(label):
    counts = [1 if label == "Unknown" else n + 1 for n in THRICE]
    rows = [f"{day},A,{label},,{n}" for day, n in zip(WEEKS, counts, strict=True)]
    data = read(HEADER, weekly(YOUNG, OLD) + rows)
    assert (by_age(data), only(data), data.population[0]) == (BOTH, [n + 1 for n in THRICE], 1000)
    assert "4 cases are of unknown age" in notices(data)


def test_sexes_are_added_up_within_each_age():
    rows = weekly("{day},A,0-4,F,100,{n}", "{day},A,0-4,M,200,{n}", "{day},A,5+,F,400,{n}")
    data = read("date,region,age,sex,population,cases", rows)
    assert by_age(data) == {"0-4": TWICE, "5+": COUNTS}
    assert data.ages.population.tolist() == [[300, 400]]


def test_streams_without_ages_stand_beside_those_with():
    rows = weekly(f"{YOUNG},,,7", f"{OLD},,,7", "{day},A,all,,,{i},,", "{day},total,all,,,,{n},")
    data = read(f"{HEADER},deaths,admissions,wastewater", rows)
    assert ([*data.ages.reports], only(data), only(data, "deaths")) == (
        ["cases"],
        THRICE,
        [1, 2, 3, 4],
    )
    assert (data.totals["admissions"].tolist(), only(data, "wastewater")) == (COUNTS, [7] * 4)
    assert "The deaths are known only for all ages together" in notices(data)


def test_files_with_different_bands_share_the_finest_that_both_can_fill():
    cases = weekly("{day},A,0-4,{n}", "{day},A,5-17,{n}", "{day},A,18+,{n}")
    deaths = weekly("{day},A,0-17,0", "{day},A,18-64,1", "{day},A,65+,{i}")
    files = [
        File(f"{name}.csv", "\n".join([f"date,region,age,{name}", *rows]).encode())
        for name, rows in (("cases", cases), ("deaths", deaths))
    ]
    data = seird.load(files, population=9000)
    assert by_age(data) == {"0-17": TWICE, "18+": COUNTS}
    assert by_age(data, "deaths") == {"0-17": [0] * 4, "18+": [2, 3, 4, 5]}


def test_a_level_of_all_ages_is_the_mean_by_population_unless_it_is_given():
    header = "date,region,age,population,ed_percent"
    rows = weekly("{day},A,0-17,100,{n}", "{day},A,18+,900,2")
    assert only(read(header, rows), "ed_percent") == pytest.approx([n / 10 + 1.8 for n in COUNTS])
    data = read(header, [*rows, *weekly("{day},A,all,1000,5")])
    assert (only(data, "ed_percent"), by_age(data, "ed_percent")["0-17"]) == ([5] * 4, COUNTS)


def test_running_totals_by_day_become_new_counts_by_week():
    days = pd.date_range("2023-03-04", periods=15)
    rows = [
        f"{d:%F},A,{age},{k * i}" for i, d in enumerate(days) for age, k in (("<18", 1), ("18+", 3))
    ]
    data = read("date,region,age,cumulative_cases", rows, population=9000)
    assert (by_age(data), only(data)) == ({"0-17": [7, 7], "18+": [21, 21]}, [28, 28])


def test_an_age_with_no_row_is_missing_unless_the_file_leaves_out_its_zeros():
    rows = weekly(YOUNG, OLD)[1:]
    data = read(HEADER, rows)
    np.testing.assert_equal(by_age(data)["0-17"], [nan, *COUNTS[1:]])
    assert "In 1 of the reports, the cases are known for some ages alone" in notices(data)
    assert by_age(read(HEADER, rows, gaps_are_zero=True))["0-17"][0] == 0
    seldom = read(HEADER, [*weekly(OLD), f"{WEEKS[1]},A,0-17,100,1"])
    assert (by_age(seldom)["0-17"], seldom.population[0]) == ([0, 1, 0, 0], 1000)


@pytest.mark.parametrize("flags", [{}, {"by_age": False}])
def test_a_sum_that_lacks_an_age_is_missing_whether_its_row_is_absent_or_blank(flags):
    rows = weekly(YOUNG, OLD)[:-1]
    for last in ([], [f"{WEEKS[-1]},A,18+,900,"]):
        data = read(HEADER, rows + last, **flags)
        np.testing.assert_equal(only(data), [*THRICE[:-1], nan])
        assert data.population[0] == 1000
        assert "differs between rows" not in notices(data)
    assert only(read(HEADER, rows, gaps_are_zero=True, **flags))[-1] == COUNTS[-1]


def test_a_file_without_zeros_leaves_out_small_counts_but_not_large_ones():
    young = [f"{day},A,0-17,100,1,0" for day in WEEKS[::2]]
    old = [f"{day},A,18+,900,{50 + week},0" for week, day in enumerate(WEEKS[:-1])]
    data = read(f"{HEADER},deaths", [*young, *old, f"{WEEKS[-1]},A,0-17,100,2,0"])
    np.testing.assert_equal(only(data), [51, 51, 53, nan])
    np.testing.assert_equal(by_age(data), {"0-17": [1, 0, 1, 2], "18+": [50, 51, 52, nan]})


BY_SEX = "date,region,age,sex,population,cases"
PARTS = [("0-17,F,40", 1), ("0-17,M,60", 2), ("18+,F,500", 30), ("18+,M,400", 40)]


@pytest.mark.parametrize("flags", [{}, {"by_age": False}])
def test_a_sum_that_lacks_a_sex_is_missing(flags):
    data = read(BY_SEX, [f"{d},A,{part},{n}" for d in WEEKS for part, n in PARTS][:-1], **flags)
    np.testing.assert_equal(only(data), [73, 73, 73, nan])
    assert "no row for '18+ M'" in notices(data)
    if not flags:
        np.testing.assert_equal(by_age(data), {"0-17": [3] * 4, "18+": [70, 70, 70, nan]})


@pytest.mark.parametrize("flags", [{}, {"by_age": False}])
def test_parts_that_are_never_listed_together_all_count_in_the_population(flags):
    rows = [f"{day},A,{part},1" for day, (part, _) in zip(WEEKS, PARTS, strict=True)]
    data = read(BY_SEX, rows, **flags)
    assert (data.population[0], only(data)) == (1000, [1] * 4)
    assert flags or data.ages.population.tolist() == [[100, 900]]
    assert "differs between rows" not in notices(data)


@pytest.mark.parametrize("flags", [{}, {"by_age": False}])
def test_a_vintage_need_revise_only_one_age_and_sex(flags):
    rows = [f"{day},A,{part},{n},2030-01-01" for day in WEEKS for part, n in PARTS]
    data = read(f"{BY_SEX},as_of", [*rows, f"{WEEKS[-1]},A,18+,M,400,45,2030-01-08"], **flags)
    assert (data.population[0], only(data)) == (1000, [73, 73, 73, 78])


def test_a_vintage_that_revises_one_age_outdates_the_row_of_all_ages():
    rows = [f"{row},2030-01-01" for row in weekly(YOUNG, OLD, "{day},A,all,1000,999")]
    data = read(f"{HEADER},as_of", [*rows, f"{WEEKS[-1]},A,18+,900,500,2030-01-08"])
    assert (data.population[0], only(data)) == (1000, [999, 999, 999, COUNTS[-1] + 500])


def test_a_row_of_all_ages_gives_the_population_though_other_dates_lack_it():
    rows = [*weekly(OLD), *weekly(YOUNG)[:1], f"{WEEKS[0]},A,all,1000,99"]
    assert read(HEADER, rows).population[0] == 1000


def test_an_age_that_a_region_never_has_takes_nobody_from_its_others():
    rows = weekly(YOUNG, "{day},A,18-64,700,{n}", "{day},A,65+,200,{n}")
    data = read(HEADER, rows + weekly("{day},B,18-64,70,{n}", "{day},B,65+,2000,{n}"))
    np.testing.assert_allclose(data.ages.population[1], [1, 70, 2000], rtol=1e-3)
    assert "Some ages have no population in B" in notices(data)


def test_a_running_total_with_no_row_stays_where_it_was_if_gaps_are_zero():
    rows = [f"{day},A,18+,900,{40 * week}" for week, day in enumerate(WEEKS, 1)]
    rows += [f"{WEEKS[week]},A,0-17,100,{total}" for week, total in ((0, 5), (1, 5), (3, 6))]
    header = HEADER.replace("cases", "cumulative_cases")
    assert only(read(header, rows, gaps_are_zero=True))[1:] == [40, 40, 41]
    np.testing.assert_equal(only(read(header, rows))[1:], [40, nan, nan])


def test_bands_that_change_and_totals_that_start_late_lack_nothing():
    rows = [*weekly(YOUNG), *weekly(OLD)[:2]]
    rows += [f"{day},A,{band},450,7" for day in WEEKS[2:] for band in ("18-64", "65+")]
    assert np.isfinite(only(read(HEADER, rows))).all()
    totals = [f"{day},A,18+,900,{40 * week}" for week, day in enumerate(WEEKS, 1)]
    totals += [f"{day},A,0-17,100,30" for day in WEEKS[2:]]
    assert only(read(HEADER.replace("cases", "cumulative_cases"), totals))[1:] == [40, 70, 40]


@pytest.mark.parametrize(
    "labels",
    [
        ("Under 5 yrs", "5 - 17 y", "18 y or older"),
        ("Y_LT5", "Y5-17", "Y_GE18"),
        ("[0,5)", "[5,18)", "[18,Inf)"),
        ("(0,4]", "(4,17]", "(17,Inf]"),
        ("Infants (0-4)", "Children 5-17", "Adults 18+"),
    ],
)
def test_other_publishers_ways_of_writing_ages(labels):
    assert of_labels(*labels).ages.bands == ("0-4", "5-17", "18+")


@pytest.mark.parametrize("flags", [{}, {"by_age": False}])
def test_equal_populations_in_the_plain_table_are_each_groups(flags):
    rows = weekly("{day},A,0-17,500,{n}", "{day},A,18+,500,{twice}", "{day},B,18+,70,{n}")[1:]
    data = read(HEADER, [*rows, *weekly("{day},B,0-17,30,{n}")], **flags)
    assert data.population.tolist() == [1000, 100]
    assert flags or data.ages.population.tolist() == [[500, 500], [30, 70]]
    assert "taken for each group's" in notices(data)


@pytest.mark.parametrize(
    ("region", "people", "others", "flags"),
    [
        ("Ohio", 11_800_000, (), {}),
        ("Gaines", 22_000, (), {}),
        ("48165", 22_000, (), {}),
        ("A", 500, ("Unknown",), {}),
        ("A", 500, ("all",), {}),
        ("A", 500, (), {"add_rows": True}),
    ],
)
def test_equal_populations_that_are_plainly_the_regions(region, people, others, flags):
    rows = weekly(*(f"{{day}},{region},{age},{people},{{n}}" for age in ("0-17", "18+", *others)))
    data = read(HEADER, rows, **flags)
    assert data.population.tolist() == [people]
    assert "taken for each group's" not in notices(data)


def test_populations_by_age_are_texass_own_or_borrowed():
    state = texas_ages.regional_populations()
    rows = [f"{WEEKS[0]},{r},{age},{state.loc[r].sum()},5" for r in state.index for age in state]
    data = read(HEADER, rows)
    np.testing.assert_allclose(data.ages.population, state)
    assert "every age the same population" in notices(data)
    abroad = of_labels(*state.columns)
    np.testing.assert_allclose(
        abroad.ages.population[0] / 9000, state.sum() / state.sum().sum(), 1e-5
    )
    assert "Texas's shares were borrowed" in notices(abroad)


@pytest.mark.parametrize(
    "listed",
    [
        "region,age,population\nA,0-4,30\nA,5-17,70\nA,18+,900\nA,Total,1000",
        "region,0-4,5-17,18+\nA,30,70,900",
    ],
)
def test_the_file_of_populations_may_have_ages(listed):
    rows = weekly("{day},A,0-17,{n}", "{day},A,18+,{twice}")
    data = read("date,region,age,cases", rows, population=File("people.csv", listed.encode()))
    np.testing.assert_allclose([*data.ages.population[0], data.population[0]], [100, 900, 1000])


def test_areas_are_grouped_within_each_age():
    rows = weekly(f"{YOUNG},1", f"{OLD},2", "{day},B,0-17,300,1,5", "{day},B,18+,100,0,12")
    groups = pd.DataFrame({"area": ["A", "B"], "group": "Both"})
    data = read(f"{HEADER},ed_percent", rows, groups=groups)
    assert by_age(data) == {"0-17": [n + 1 for n in COUNTS], "18+": TWICE}
    assert by_age(data, "ed_percent") == {"0-17": [4] * 4, "18+": [3] * 4}
    assert data.ages.population.tolist() == [[400, 1000]]


def test_texass_counties_are_summed_to_their_regions_within_each_age():
    counties = {"Dallas": 1, "Tarrant County": 2, "Harris": 4}
    rows = [
        f"{WEEKS[0]},{c},{a},{k * n}"
        for c, n in counties.items()
        for a, k in (("<18", 1), ("18+", 10))
    ]
    data = read("date,county,age,cases", rows, by_age=True)
    assert (data.regions, data.ages.reports["cases"][0].tolist()) == (
        ("3", "6"),
        [[3, 30], [4, 40]],
    )
    np.testing.assert_allclose(data.ages.population.sum(axis=1), data.population)


def test_a_line_list_keeps_only_groups_and_only_when_asked():
    ages = ["2,years", "30,months", "37,years", "91,years", ",", "999,years"]
    rows = [f"p{i},2023-03-0{i + 5}," + age for i, age in enumerate(ages[:5])]
    rows.append(f"p9,2023-03-11,{ages[5]}")
    header = "case_id,onset_date,age,age_unit"
    assert read(header, rows, population=9000).ages is None
    data = read(header, rows, population=9000, by_age=True)
    assert by_age(data) == {"0-4": [2], "5-17": [0], "18-49": [1], "50-64": [0], "65+": [1]}
    assert only(data) == [6]


def test_the_websites_nhsn_file_gives_its_ages_when_asked():
    header = (
        "Week Ending Date,Geographic aggregation,Total RSV Admissions,"
        '"Number of Adult RSV Admissions, 75+ years",'
        '"Number of Pediatric RSV Admissions, 0-4 years",'
        '"Number of Pediatric RSV Admissions, 0-4 years, per 100,000 population"'
    )
    rows = ["2024-11-02,TX,1,0,1,0.1", "2025-02-01,TX,50,5,30,1.5", "2025-02-01,USA,90,9,60,0.3"]
    assert read(header, rows).ages is None
    data = read(header, rows, by_age=True)
    assert (by_age(data, "admissions"), only(data, "admissions")) == (
        {"0-4": [30], "75+": [5]},
        [50],
    )


def test_the_real_nhsn_file_by_age(source):
    folder, week = source / "respiratory", {"start": "2025-02-01", "end": "2025-02-01"}
    people = folder / "ages/state_population_by_age.csv"
    data = seird.load(
        folder / "nhsn.csv.gz",
        disease="flu",
        by_age=True,
        regions="FL,TX",
        population=people,
        **week,
    )
    assert data.ages.reports["admissions"][0, 1].tolist() == [270, 289, 922, 915, 946, 1384]
    assert data.by_region("admissions")[0, 1] == 4729
    florida = pd.read_csv(people, dtype={"location": str}).query("location == '12'")["population"]
    old = data.ages.population[0, -2:].sum() / data.population[0]
    assert old == pytest.approx(florida.iloc[-2:].sum() / florida.sum())
