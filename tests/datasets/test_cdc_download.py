import io

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets.publishers.cdc import NHSN as FORMAT
from seird_core.datasets.publishers.cdc_download import download_cdc
from seird_core.datasets.publishers.socrata import Service
from seird_core.datasets.updating.from_cdc import extend_from_cdc
from tests.support.cdc_mock import NHSN, NSSP, mock_cdc, nhsn_table, nssp_table


@pytest.fixture
def cdc():
    with mock_cdc() as mock:
        yield mock


def test_every_row_arrives_once_though_the_server_gives_short_pages(cdc):
    cdc.most_rows = 7
    content = download_cdc(Service(cdc.url, "secret"), "nhsn")
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(content)), cdc.tables[NHSN])
    assert [query["$offset"] for _, query, _ in cdc.requests] == ["0", "7", "14", "21", "28", "30"]
    assert {token for _, _, token in cdc.requests} == {"secret"}


@pytest.mark.parametrize(
    ("state", "places", "rows"),
    [(None, {"Texas"}, 2550), ("ok", {"Oklahoma"}, 10), ("all", {"Texas", "Oklahoma"}, 20)],
)
def test_nssp_is_one_states_counties_or_every_states_own_row(cdc, state, places, rows):
    table = pd.read_csv(io.BytesIO(download_cdc(Service(cdc.url), "nssp", state)))
    assert ({*table["geography"]}, len(table)) == (places, rows)


def test_a_users_text_never_reaches_the_query(cdc):
    with pytest.raises(seird.InputError, match="There is no state"):
        download_cdc(Service(cdc.url), "nssp", "Texas' or '1'='1")
    assert cdc.requests == []


def test_a_busy_server_is_asked_again(cdc):
    cdc.answers = [(202, "", {"Retry-After": "0"}), (429, "", {"Retry-After": "0"})]
    assert download_cdc(Service(cdc.url), "nhsn").count(b"\n") == 31


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([(429, "", {"Retry-After": "0"})] * 3, "429 .*SEIRD_CDC_TOKEN"),
        ([(403, '{"error": true, "message": "Invalid app_token"}')], "403 .*Invalid app_token"),
        ([(302, "", {"Location": "/elsewhere"})], "answered 302"),
        ([(200, "<html>Down for maintenance</html>")], "other than a whole table"),
        ([None, (200, "a,b\n1")], "other than a whole table"),
        ([(200, "a,b\n1,2", {"Content-Length": 99})] * 3, "broke off"),
        ([(200, "weekendingdate\n")], "no rows"),
        ([(200, "a\n1")] * 2, "same page twice"),
        ([(200, "a\n1", {"Last-Modified": "x"}), (200, "a\n2")], "changed during the download"),
        ([(200, "date,jurisdiction\n1,2"), (200, "")], "no column weekendingdate"),
    ],
)
def test_a_failure_names_its_cause(cdc, answers, cause):
    cdc.answers = list(answers)
    with pytest.raises(seird.InputError, match=f"Could not download CDC's NHSN.*{cause}"):
        download_cdc(Service(cdc.url), "nhsn")


@pytest.mark.parametrize(
    ("tables", "keywords", "asked"),
    [
        ((nssp_table, nhsn_table), {}, {NSSP, NHSN}),
        ((nssp_table,), {"regions": "3,6"}, {NSSP}),
        ((nssp_table,), {"level": "county"}, {NSSP}),
        ((nssp_table, nhsn_table), {"state": "all"}, {NSSP, NHSN}),
        ((nssp_table,), {"state": "Oklahoma"}, {NSSP}),
        ((nhsn_table,), {}, {NHSN}),
        ((nhsn_table,), {"state": "TX"}, {NHSN}),
    ],
)
def test_the_latest_is_what_reading_it_afresh_gives(cdc, tables, keywords, asked):
    saved, fresh = (
        seird.load([table(weeks) for table in tables], disease="flu", **keywords)
        for weeks in (8, 10)
    )
    updated = extend_from_cdc(saved, Service(cdc.url))
    assert (updated.regions, updated.streams) == (fresh.regions, fresh.streams)
    for name in fresh.streams:
        np.testing.assert_allclose(updated.with_total(name), fresh.with_total(name))
    assert {path for path, _, _ in cdc.requests} == {f"/resource/{id}.csv" for id in asked}


def test_an_update_from_cdc_brings_the_ages_too(cdc):
    table = cdc.tables[NHSN]
    for position, (heading, _) in enumerate(FORMAT.ages["flu"].values()):
        table[heading] = table["totalconfflunewadm"] // (6 + position)
    earlier = table[table["weekendingdate"] < table["weekendingdate"].max()]
    saved, fresh = (seird.load(t, disease="flu", state="TX", by_age=True) for t in (earlier, table))
    updated = extend_from_cdc(saved, Service(cdc.url))
    assert len(updated.dates) == len(saved.dates) + 1
    np.testing.assert_equal(updated.ages.reports, fresh.ages.reports)


def test_cdc_is_not_asked_for_what_it_does_not_have(cdc, fall):
    with pytest.raises(seird.InputError, match="has cases and deaths"):
        extend_from_cdc(fall, Service(cdc.url))
    assert cdc.requests == []
