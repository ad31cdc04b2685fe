"""Flu in two regions and three age groups, simulated in plain NumPy with its own contacts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

BANDS, REGIONS = ("0-17", "18-64", "65+"), ("North", "South")
PEOPLE = np.array([[600_000, 1_500_000, 400_000], [300_000, 600_000, 100_000]])
CONTACTS = np.array([[9.0, 5.0, 0.6], [2.0, 8.0, 0.9], [0.9, 3.4, 2.0]])
PERIOD = 1.6  # days, both latent and infectious
ADMITTED = np.array([0.003, 0.005, 0.08])  # unlike the preset's, and unknown to the fit


@dataclass(frozen=True)
class Outbreak:
    """Each is (weeks, regions, bands)."""

    infections: np.ndarray
    reproduction: np.ndarray  # infections for each one that ends, on the week's last day
    reports: dict[str, np.ndarray]

    def table(self, *streams):
        dates = pd.date_range("2024-03-02", periods=len(self.infections), freq="7D")
        cells = pd.MultiIndex.from_product([dates, REGIONS, BANDS], names=["date", "region", "age"])
        columns = {name: self.reports[name].ravel() for name in streams or ["admissions"]}
        population = np.tile(PEOPLE.ravel(), len(dates))
        return pd.DataFrame({"population": population, **columns}, cells).reset_index()


def simulate(seed, weeks=36, swing=0.12):
    """Transmission holds R_t at a wave around 1, whose height is `swing`."""
    random = np.random.default_rng(seed)
    exposed = infectious = PEOPLE * 3e-4
    susceptible, days = PEOPLE * 0.8, []
    for day in range(-28, 7 * weeks):  # the first four weeks settle the ages
        spreading = (susceptible / PEOPLE)[..., None] * CONTACTS
        radius = np.abs(np.linalg.eigvals(spreading)).max(axis=1, keepdims=True)
        wanted = 1 + swing * np.sin(max(day, 0) / 24)
        new = susceptible * wanted / radius / PERIOD * ((infectious / PEOPLE) @ CONTACTS.T)
        onsets, exits = exposed / PERIOD, infectious / PERIOD
        susceptible, exposed = susceptible - new, exposed + new - onsets
        infectious = infectious + onsets - exits
        days.append([new, onsets, new / exits])
    new, onsets, reproduction = np.array(days[28:]).swapaxes(0, 1).reshape(3, weeks, 7, 2, 3)
    noise = np.exp(random.normal(0, 0.08, (weeks, 2, 1)) + random.normal(0, 0.04, (weeks, 2, 3)))
    shares = {"admissions": ADMITTED, "cases": 0.03, "deaths": ADMITTED / 10}
    reports = {name: random.poisson(onsets.sum(1) * noise * each) for name, each in shares.items()}
    return Outbreak(new.sum(axis=1), reproduction[:, -1], reports)
