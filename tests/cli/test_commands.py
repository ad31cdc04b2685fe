import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from seird_core.datasets.loading import load
from seird_core.fitting.storage import load_fit
from seird_core.models.catalog import MODELS
from tests.projection.test_hubs import small_hub
from tests.support.stream_tables import stream_table

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_simulated_rates_are_recovered_through_files(seird):
    assert seird("simulate --set infection_rate=0.5 --seed 4 --out sim")[0] == 0
    assert list(pd.read_csv("sim/truth.csv")) == ["date", "region", *"SEIRD"]
    assert seird("fit sim/reports.csv --model published --step day --out fit")[:2] == (0, "")
    estimates = pd.read_csv("fit/parameters.csv", index_col="name")["estimate"]
    assert list(estimates[["infection_rate", "mortality_rate"]]) == pytest.approx(
        [0.5, 0.01], rel=0.01
    )


def test_a_population_may_be_a_number(seird):
    Path("town.csv").write_text("date,cases\n2021-01-02,4\n2021-01-09,6\n")
    assert ",54000,6" in seird("data show town.csv --population 54,000")[1]


def test_ages_are_printed_unless_added_up_and_contacts_are_kept_with_a_fit(seird):
    Path("a.csv").write_text("date,region,age,cases\n2025-02-01,A,<18,4\n2025-02-01,A,18+,9\n")
    for flag, cases in (("", [4, 9, 13]), ("--no-by-age", [13])):
        printed = seird(f"data show a.csv --population 900 {flag}")[1]
        assert [*pd.read_csv(io.StringIO(printed))["cases"]] == cases
    Path("met.csv").write_text("age,0-17,18+\n0-17,9,4\n18+,1,7\n")
    assert seird("fit texas-fall-2020 --regions 3 --contacts met.csv --out fit")[0] == 0
    assert load_fit("fit").data.contacts.per_day.tolist() == [[[9, 4], [1, 7]]]


def test_a_file_for_a_hub_and_the_runs(seird):
    Path("tasks.json").write_text(json.dumps(small_hub()))
    assert seird("fit texas-flu --start 2024-09-01 --as-of 2025-01-08 --out fit")[0] == 0
    code, out, err = seird("forecast fit --hub tasks.json --model-id TX_DSHS-seird --out hub")
    assert (code, out) == (0, "")
    assert "no location for: 1 Lubbock" in err.replace("Region ", "")
    assert {*pd.read_csv("hub/2025-01-11-TX_DSHS-seird.csv")["location"]} == {48}
    assert seird("forecast fit --samples --weeks 1")[1].startswith(
        "sample,date,region,target,value"
    )
    for flags, message in {
        "--hub tasks.json --out none": "needs --model-id",
        "--model-id a-b": "needs --hub",
        "--hub tasks.json --samples": "Choose one",
        "--hub tasks.json --model-id a-b --out none --origin 2024-12-07": "no round",
        "--hub tasks.json --model-id a-b --out none --weeks 1": "horizon 1 is required",
    }.items():
        code, _, err = seird(f"forecast fit {flags}")
        assert (code, message in err, Path("none").exists()) == (2, True, False)


def test_the_trend_the_peak_and_a_backtests_notes(seird):
    window = "texas-flu --regions 3,6 --start 2024-08-01 --end 2024-12-21"
    assert re.search("Trend on 21 Dec 2024: (likely )?growing", seird(f"fit {window} --out fit")[2])
    _, out, err = seird("forecast fit --peak")
    assert list(pd.read_csv(io.StringIO(out))["region"]) == ["3", "6", "total"]
    assert "The season runs from" in err
    low, high = (pd.read_csv(io.StringIO(seird(f"forecast fit --above {n}")[1])) for n in (1, 90))
    assert low["probability"].min() > 0.9 > 0.1 > high["probability"].max()
    assert seird("forecast fit --above nan")[0] == 2
    assert "vintages" in seird(f"backtest {window} --every 8")[2]


def test_fit_forecast_and_scenario(seird):
    assert seird("fit texas-fall-2020 --regions 3,6 --out fit")[0] == 0
    assert {*pd.read_csv(io.StringIO(seird("forecast fit --weeks 2")[1]))["location"]} == {
        "3",
        "6",
        "total",
    }
    Path("s.json").write_text(
        json.dumps({"version": 1, "name": "=1+1", "interventions": [{"kind": "transmission"}]})
    )
    first, again = (
        seird("scenario fit s.json --seed 2")[1],
        seird("scenario fit s.json --seed 2")[1],
    )
    assert first == again != seird("scenario fit s.json")[1]
    assert list(pd.read_csv(io.StringIO(first))["scenario"].unique()) == [
        "baseline",
        "'=1+1",
        "averted",
    ]


def test_projections_repeat_what_would_mislead(seird):
    seird("fit texas-fall-2020 --model published --coupling none --out fit")
    travel = {"version": 1, "name": "Stay", "interventions": [{"kind": "travel"}]}
    Path("s.json").write_text(json.dumps(travel))
    assert "Poor fit" in seird("forecast fit")[2]
    assert re.search("Poor fit.*not coupled", seird("scenario fit s.json")[2], re.DOTALL)


def write_scenario(**intervention):
    interventions = [{"kind": "transmission", **intervention}]
    scenario = {"version": 1.0, "name": "Cafés shut", "interventions": interventions}
    Path("s.json").write_text(json.dumps(scenario, ensure_ascii=False), "utf-8")


def test_texas_flu_with_the_states_admissions_from_fit_to_scenario(seird, source):
    write_scenario()
    fit = seird(f"fit texas-flu {source}/respiratory/nhsn.csv.gz --end 2025-01-11 --out fit")
    forecast, scenario = seird("forecast fit"), seird("scenario fit s.json")
    for code, _, err in (fit, forecast, scenario):
        assert (code, "assumed to be flu" in err) == (0, True)
    assert "Estimated admissions a week" in Path("fit/report.html").read_text("utf-8")
    assert {*pd.read_csv(io.StringIO(forecast[1]))["target"]} == {
        "wk inc flu hosp",
        "wk inc flu prop ed visits",
    }
    assert {*pd.read_csv(io.StringIO(scenario[1]))["outcome"]} == {
        "infections",
        "admissions",
        "peak_hospitalized",
        "peak_ed_percent",
    }
    assert "Hospital load is assumed" in scenario[2]


@pytest.mark.parametrize("command", ["fit in.csv --out fit", "backtest in.csv --every 8"])
def test_a_new_stream_needs_a_disease_which_may_be_a_file(seird, command):
    stream_table("admissions").to_csv("in.csv", index=False)
    Path("own.toml").write_text('like = "flu"\ntitle = "our flu"\n')
    code, _, err = seird(command)
    assert (code, "Which disease" in err) == (2, True)
    for disease, words in (("rsv", "RSV (rsv)"), ("own.toml", "our flu (own)")):
        code, _, err = seird(f"{command} --disease {disease}")
        assert (code, f"assumed to be {words}" in err) == (0, True)


def test_a_scenario_files_faults_are_named_with_their_mend(seird):
    stream_table("cases").to_csv("in.csv", index=False)
    seird("fit in.csv --out fit")
    write_scenario(start="2024-12-01")
    code, _, err = seird("scenario fit s.json")
    assert (code, "applied again on top" in err) == (0, True)
    Path("s.json").write_bytes(Path("s.json").read_text("utf-8").encode("cp1252"))
    assert "save it as UTF-8" in seird("scenario fit s.json")[2]
    write_scenario(start="01/04/2024")
    assert "write it like 2024-04-01" in seird("scenario fit s.json")[2]


def test_the_quality_report_goes_to_standard_error(seird):
    code, out, err = seird("data show texas")
    assert (code, len(out.splitlines())) == (0, 157 * 11 + 1)
    assert "101,465 cases" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "fit texas-fall-2020 --model published --set recovery_rate=0.9 --set "
            "mortality_rate=0.2 --out o",
            "more than 1",
        ),
        ("fit texas-fall-2020 --bounds damping=0.5:0.1 --out o", "reversed"),
        ("fit texas-fall-2020 --start 2021-01-20 --out o", "Too few weeks"),
        ("fit texas-fall-2020 --regions '' --out o", "No region"),
        ("fit texas-fall-2020 --regions 12 --out o", "no region '12'"),
        ("fit texas-fall-2020 --start 2021-01-01 --end 2020-11-01 --out o", "reversed"),
        ("fit texas-fall-2020 --step day --out o", "weekly"),
        ("fit texas --set damping=much --out o", "'much'"),
        ("fit missing.csv --out o", "missing.csv"),
        ("backtest texas-fall-2020 --end 2020-11-07", "Too few weeks"),
        ("simulate --days 0 --out o", "days"),
        ("forecast nowhere", "nowhere"),
        ("data build --source nowhere", "nowhere"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(seird, line, message):
    code, out, err = seird(line)
    assert (code, out, Path("o").exists()) == (2, "", False)
    assert message in err


def test_help_imports_nothing_heavy():
    code = "import sys, seird_core.cli; print({'numpy', 'pandas', 'pydantic'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_docs_examples_run(seird):
    """Blocks marked `console` or `python` are run in order, and a `json` one is scenario.json."""
    text = "\n".join(page.read_text() for page in PAGES)
    Path("scenario.json").write_text(re.search(r"```json\n(.*?)```", text, re.DOTALL)[1])
    blocks = re.findall(r"```(console|python)\n(.*?)```", text, re.DOTALL)
    assert len(blocks) >= 3
    for kind, block in blocks:
        if kind == "python":
            exec(block, {})
        for line in re.findall(r"^\$ seird (.*)", block, re.MULTILINE):
            assert seird(line)[0] == 0, line


def test_the_docs_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())
    ]
    assert len(links) > 10
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_docs_list_each_parameter_as_it_is_declared():
    text = (ROOT / "docs/parameters.md").read_text()
    data = load("texas-fall-2020")
    for parameter in (p for model in MODELS.values() for p in model.declare(data, None).parameters):
        assert f"| `{parameter.name}` | {parameter.symbol} | {parameter.default:.3g} |" in text
