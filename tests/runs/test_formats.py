"""What users stored with each release opens whole."""

import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest

import seird_core as seird
from seird_core.fitting.storage import VERSION
from seird_core.projection.planning.answers import answer_from_bytes
from seird_core.projection.scenarios.plans import plan_from_json, plan_from_link

FIXTURES = Path(__file__).parents[1] / "fixtures" / "version-1"
SECOND = FIXTURES.with_name("version-2")
THIRD = FIXTURES.with_name("version-3")
CASES = 1056  # the first count in the fixtures' data


@pytest.fixture
def restore(open_workspace, tmp_path):
    def from_dump(folder):
        with sqlite3.connect(tmp_path / "store.db") as connection:
            connection.executescript((folder / "store.sql").read_text())
        work = open_workspace(f"sqlite:///{tmp_path}/store.db")
        items = work.store.items_of("visitor", "dataset", "fit", "backtest", "scenario")
        return work, {item.kind: item.id for item in items}

    return from_dump


def test_a_fit_folder_of_version_1_opens_whole():
    fit = seird.load_fit(FIXTURES / "fit")
    assert (fit.data.regions, fit.version, len(fit.states), fit.data.cases[0, 0]) == (
        ("r0", "r1"),
        "0.1.0",
        8 * 3 * 8,
        CASES,
    )
    assert np.isfinite(seird.forecast(fit).quantiles["value"]).all()
    assert (
        seird.run_scenario(fit, FIXTURES / "scenario.json")
        .query("scenario == 'averted'")["high"]
        .min()
        >= 0
    )


def test_a_store_and_a_link_of_version_1_open_whole(restore):
    work, ids = restore(FIXTURES)
    assert work.fit(ids["fit"]).states.equals(seird.load_fit(FIXTURES / "fit").states)
    assert (
        work.dataset(ids["dataset"]).cases[0, 0]
        == work.jobs.inputs(ids["fit"])[0].cases[0, 0]
        == CASES
    )
    assert work.backtest(ids["backtest"]).rows["origin"].nunique() == 2
    plan = plan_from_json(work.store.content(ids["scenario"], "scenario"))
    assert plan == plan_from_link((FIXTURES / "link.txt").read_text().strip())
    assert [each.kind for each in plan.scenarios[0].interventions] == [
        "transmission",
        "travel",
        "vaccination",
        "testing",
    ]


def test_a_scenario_file_keeps_its_outbreak_ages_and_births(fall_fit):
    plan = plan_from_json((FIXTURES / "outbreak.json").read_bytes())
    assert (plan.outbreak.immune, plan.births.vaccinated) == ({"all": 0.95, "1": 0.8}, 0.9)
    table = seird.run_scenario(fall_fit, FIXTURES / "outbreak.json")
    assert list(table["age"].unique()) == ["all", "0-4", "5-17", "18+"]


def test_a_stored_plan_keeps_its_question_and_both_answers():
    answer = answer_from_bytes((FIXTURES / "plan.json").read_bytes())
    assert answer.question.plan.hospital.capacity == 30
    assert len(answer.best.interventions) > len(answer.plain.interventions) == 1


def test_version_2_keeps_its_streams_disease_and_vintages(restore):
    (work, ids), fit = restore(SECOND), seird.load_fit(SECOND / "fit")
    assert work.fit(ids["fit"]).states.equals(fit.states)
    assert fit.disease == work.backtest(ids["backtest"]).disease == "flu"
    for data in (fit.data, work.dataset(ids["dataset"])):
        assert (data.by_region("ed_percent")[0, 0], data.totals["admissions"][0]) == (0.5, 20)
    assert (fit.nowcast["estimate"] > fit.nowcast["reported"]).any()
    assert {*seird.forecast(fit).quantiles["target"]} == {"admissions", "ed_percent"}


def test_version_3_keeps_its_ages():
    fit = seird.load_fit(THIRD / "fit")
    assert fit.ages == ("0-17", "18+", "all")
    assert fit.data.ages.reports["admissions"][0, 0].tolist() == [10, 40]
    assert fit.of_age("18+").predictions["observed"].iloc[0] == 46
    assert {*seird.forecast(fit).quantiles["age"]} == {*fit.ages}


def test_a_store_of_version_3_keeps_a_backtest_by_age(restore):
    work, ids = restore(THIRD)
    data, backtest = work.dataset(ids["dataset"]), work.backtest(ids["backtest"])
    assert data.ages.reports["admissions"][0, 0].tolist() == [10, 40]
    assert {*backtest.ages} == {"0-17", "18+", "all"}
    young = backtest.of_age("0-17").rows.query("region == 'r0'").set_index("date")["observed"]
    reported = data.ages.reports["admissions"][data.dates.get_indexer(young.index), 0, 0]
    assert young.tolist() == reported.tolist() != []


def test_a_newer_fit_folder_is_refused(tmp_path):
    folder = shutil.copytree(FIXTURES / "fit", tmp_path / "fit")
    (folder / "fit.json").write_text(f'{{"version": {VERSION + 1}}}')
    with pytest.raises(seird.InputError, match="newer"):
        seird.load_fit(folder)
