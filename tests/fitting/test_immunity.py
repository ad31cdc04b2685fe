"""The note on what a high average immunity hides."""

import pandas as pd
import pytest

import seird_core as seird
from seird_core.fitting.immunity import largest_outbreak

CASES = [2, 6, 15, 30, 50, 60, 45, 25, 12, 5, 2, 1]


def fit_as(disease):
    weeks = pd.date_range("2025-02-01", periods=len(CASES), freq="7D")
    table = pd.concat(
        pd.DataFrame({"date": weeks, "region": name, "population": 20_000, "cases": cases})
        for name, cases in (("Quiet", 1), ("Hit", CASES))
    )
    return seird.fit(seird.load(table), disease=disease, iterations=2, fish=8)


def test_the_note_gives_the_largest_outbreaks_figures():
    fit = fit_as("measles")
    worst = largest_outbreak(fit.data, fit.parameters, fit.states)
    assert worst.susceptible_infected == pytest.approx(sum(CASES) / 0.6 / 2000, rel=0.15)
    assert worst.implied_r0 == pytest.approx(worst.highest_rt / 0.1, rel=0.15)
    assert any("In Hit, at 90% immune" in note for note in fit.notes)
    assert not any("under-vaccinated" in note for note in fit_as("flu").notes)
