import io
import json
from pathlib import Path

import pandas as pd
import pytest

import seird_core

FILE = {"version": 1, "start": "2020-11-07", "weeks": 6, "hospital": {"capacity": 3000}}
TWO = {"scenarios": [{"name": "A"}, {"name": "B"}]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit")
    seird_core.save_fit(seird_core.fit(seird_core.load("texas-fall-2020", regions="3,6")), path)
    return path


@pytest.fixture
def run(seird, folder):
    def with_file(command, document, flags=""):
        Path("in.json").write_text(json.dumps(document))
        return seird(f"{command} {folder} in.json {flags}")

    return with_file


def test_the_plan_is_a_file_that_seird_scenario_runs(run):
    code, out, notes = run("plan", FILE, "--chance 0.5")
    assert (code, "less than a uniform cut" in notes, "2,000 fresh runs" in notes) == (
        0,
        True,
        True,
    )
    code, table, _ = run("scenario", json.loads(out))
    medians = pd.read_csv(io.StringIO(table), index_col=["scenario", "outcome"])["median"]
    assert medians["baseline", "peak_hospitalized"] > 3300
    assert medians["Least restrictive plan", "peak_hospitalized"] == pytest.approx(3000, rel=0.03)


def test_doses_are_split_on_top_of_the_named_scenario(run):
    scenarios = [{"name": "A"}, {"name": "B", "interventions": [{"kind": "travel"}]}]
    flags = "--doses 70000 --days 7 --avert infections --scenario B --out plan.json"
    assert run("plan", FILE | {"scenarios": scenarios}, flags)[:2] == (0, "")
    plan = json.loads(Path("plan.json").read_text())
    travel, *doses = plan["interventions"]
    assert travel["kind"] == "travel"
    assert sum(each["doses_per_day"] for each in doses) == pytest.approx(10_000)
    assert run("scenario", plan)[0] == 0


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        ({"hospital": {}}, "", "hospital.capacity"),
        ({}, "--chance 90", "at most 1"),
        ({}, "--start soon", "must be a date"),
        ({}, "--avert deaths", "needs --doses"),
        ({}, "--doses 0", "doses must be at least 1"),
        ({}, "--doses 5 --chance 0.5", "cannot go with"),
        (TWO, "", "--scenario: 'A', 'B'"),
        (TWO, "--scenario C", "--scenario: 'A', 'B'"),
    ],
)
def test_bad_input_exits_with_2(run, change, flags, cause):
    code, out, error = run("plan", FILE | change, flags)
    assert (code, out) == (2, "")
    assert cause in error
