from dataclasses import replace

import plotly.graph_objects as go
import pytest

import seird_core as seird
from tests.projection.test_hubs import small_hub
from tests.support import age_truth
from tests.support.stream_tables import stream_table

HOSTILE = "<img src=x onerror=alert(1)>"
MASKS = {"version": 1, "name": "Masks", "weeks": 4}
MASKS["interventions"] = [{"kind": "transmission", "reduction": 0.3}]
QUICKLY = {"fish": 4, "iterations": 1}


def series(figure):
    assert isinstance(figure, go.Figure)
    return {trace.name: list(trace.y) for trace in figure.data}


def close(values):
    return pytest.approx(list(values), rel=1e-5)


@pytest.fixture(scope="module")
def ahead(fall_fit):
    return seird.forecast(fall_fit)


@pytest.fixture(scope="module")
def scored():
    return seird.backtest(seird.load(stream_table("cases", "deaths")), every=52)


def test_each_plot_shows_its_results_own_numbers(fall, fall_fit, ahead, scored):
    assert series(fall.plot("deaths", 6))["Reported"] == close(fall.deaths[:, 5])
    rows = fall_fit.predictions.query("region == 'total' and target == 'cases'")
    assert series(fall_fit.plot())["Predicted"] == close(rows["median"])
    rows = fall_fit.states.query("region == '6' and quantity == 'Rt'")
    assert series(fall_fit.plot("Rt", "6"))["Rₜ"] == close(rows["estimate"])
    rows = ahead.quantiles.query("region == '3' and target == 'deaths' and level == 0.5")
    assert series(ahead.plot("deaths", "3"))["Forecast"] == close(rows["value"])
    rows = scored.scores.query("scope == 'total' and target == 'cases'")
    assert series(scored.plot())["Cases in total"] == close(rows["relative_wis"])
    outbreak = seird.simulate(60)
    assert series(outbreak.plot())["Infectious"] == close(outbreak.truth.groupby("date")["I"].sum())
    assert series(outbreak.plot("cases", "1"))["Reported"] == close(outbreak.reports.cases[:, 0])


def test_every_target_and_quantity_of_a_fit_can_be_plotted(fall_fit):
    for name in {*fall_fit.predictions["target"], *fall_fit.states["quantity"]}:
        assert series(fall_fit.plot(name)), name


def test_a_scenarios_curves_agree_with_its_totals(fall_fit):
    curves = series(seird.plot_scenario(fall_fit, MASKS, outcome="infections"))
    totals = seird.run_scenario(fall_fit, MASKS).set_index(["scenario", "outcome"])["median"]
    assert sum(curves["Masks"]) == pytest.approx(totals["Masks", "infections"], rel=0.1)
    assert sum(curves["Masks"]) < sum(curves["Baseline"])


def test_a_curve_may_be_named_as_its_total_is(fall_fit):
    file = {"version": 1, "weeks": 2, "runs": 20}
    peak, load = (
        seird.plot_scenario(fall_fit, file, outcome=name)
        for name in ("peak_hospitalized", "hospitalized")
    )
    assert peak == load


def test_data_in_place_of_a_fit_are_refused(fall):
    for call in (seird.forecast, lambda data: seird.run_scenario(data, {"version": 1})):
        with pytest.raises(seird.InputError, match="not a Dataset"):
            call(fall)


def test_an_age_group_is_plotted_alone():
    data = seird.load(age_truth.simulate(1, weeks=12).table())
    fit, band = seird.fit(data, disease="flu", **QUICKLY), data.ages.bands[0]
    ahead = seird.forecast(fit)
    for result, name in ((data, "Reported"), (fit, "Observed"), (ahead, "Forecast")):
        assert 0 < sum(series(result.plot(age=band))[name]) < sum(series(result.plot())[name])
        assert "<table" in result._repr_html_()
    one, everyone = (series(seird.plot_scenario(fit, MASKS, age=age)) for age in (band, "all"))
    assert sum(one["Baseline"]) < sum(everyone["Baseline"])


@pytest.mark.parametrize("field", ["target", "region", "age"])
def test_a_wrong_choice_is_refused_with_the_right_ones(fall, fall_fit, ahead, field):
    for result in (fall, fall_fit, ahead):
        with pytest.raises(seird.InputError, match=r"'nothing'.*(cases|total|all)") as refusal:
            result.plot(**{field: "nothing"})
        assert refusal.value.field == field


def test_results_print_briefly_and_escape_users_text(scored):
    table = stream_table("ed_percent").replace({"region": {"North": HOSTILE}})
    data = replace(seird.load(table, disease="flu"), name=HOSTILE)
    fit = seird.fit(data, **QUICKLY)
    ahead = seird.forecast(fit, weeks=30)
    named = [data, fit, ahead, replace(scored, notes=(HOSTILE,) * 500)]
    assert all("&lt;img" in result._repr_html_() for result in named)
    for result in (*named, ahead.season, seird.simulate(30), hub_file()):
        html = result._repr_html_()
        assert "<table" in html
        assert "<img" not in html
        assert len(html) < 8000
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert len(repr(result)) < 160
    assert "<img" not in fit.plot(region=HOSTILE).layout.title.subtitle.text


def hub_file():
    fit = seird.fit(seird.load("texas-flu", start="2024-09-01", end="2025-01-04"), **QUICKLY)
    return seird.hub_file(seird.forecast(fit), fit, small_hub(), "team-model")
