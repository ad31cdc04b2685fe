"""The recipes of docs/architecture.md, as far as they go without recompiling the kernels."""

import math
from pathlib import Path

import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets.streams import STREAMS
from seird_core.models.catalog import MODELS
from seird_core.models.diseases.disease import BUILT_IN, built_in
from seird_core.models.extended.declaration import for_disease
from seird_core.plots.figures import stream_colours
from seird_core.plots.fit_report import fit_report
from tests.support.minimal_model import WalkPass
from tests.support.stream_tables import stream_table

TESTS = Path(__file__).parents[1]


def test_a_model_needs_only_its_entry_in_the_catalog(monkeypatch, tmp_path):
    monkeypatch.setitem(MODELS, "walk", WalkPass)
    data = seird.load(stream_table("cases"))
    fit = seird.fit(data, "walk")
    others = seird.log_likelihood(data, pd.DataFrame({"walk": [0.02, 1.9]}), "walk")
    assert fit.log_likelihood > others.max()
    seird.save_fit(fit, tmp_path)
    rows = seird.forecast(seird.load_fit(tmp_path)).quantiles
    median = rows.query("region == 'total' and level == 0.5 and horizon == 1")["value"].item()
    assert median == pytest.approx(data.cases[-1].sum(), rel=0.2)
    scenario = {"version": 1, "interventions": [{"kind": "transmission", "reduction": 0.3}]}
    averted = seird.run_scenario(fit, scenario).query("scenario == 'averted'")
    assert averted.set_index("outcome").loc["cases", "low"] > 0
    assert "Random walk" in fit_report(fit)


@pytest.mark.parametrize("disease", BUILT_IN)
def test_every_streams_parameters_have_a_value(disease):
    """A new stream's share, or its stay, must be given in covid-2020.toml."""
    model = for_disease(built_in(disease))
    assert {stream.share for stream in STREAMS.values()} <= {*model.names}
    assert [each.name for each in model.parameters if math.isnan(each.default)] == []


def test_charts_have_a_colour_for_more_streams_than_there_are():
    names = [*STREAMS, *(f"another {index}" for index in range(9))]
    colours = stream_colours(names)
    assert [*colours] == names
    assert len({colours[name] for name in STREAMS}) == len(STREAMS)


def test_the_quick_target_has_tests_from_every_folder_but_the_browsers():
    paths = [TESTS.parent / line for line in (TESTS / "quick.txt").read_text().split()]
    assert [path for path in paths if not path.exists()] == []
    folders = {path.parent.name for path in TESTS.glob("*/test_*.py")} - {"browser"}
    assert {path.relative_to(TESTS).parts[0] for path in paths} == folders
