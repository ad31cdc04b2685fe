"""The simulator beside epydemix, on the same stochastic SEIR model with ages."""

import os
from typing import Any
from unittest import mock

import numpy as np
from epydemix import EpiModel
from epydemix.population import Population

import seird_core as seird
from benchmarks.reporting import Options, seconds, show
from seird_core.datasets.ages.bands import USUAL_BANDS
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Plan
from seird_core.projection.scenarios.setting import prepare_setting
from seird_core.projection.simulator.runs import Simulation

_WEEKS, _RUNS, _PEER_RUNS = 29, 200, 20
_OUTBREAK = Outbreak(disease="covid-2020", parameters={"immunity_period": 1e9}, infectious=200)


def run(options: Options) -> None:
    show(f"A run of {7 * _WEEKS} days", [_compare(regions) for regions in ("3", None)])


def _compare(regions: str | None) -> dict[str, Any]:
    plan = Plan(outbreak=_OUTBREAK, ages=USUAL_BANDS, weeks=_WEEKS, runs=_RUNS)
    ours = prepare_setting(plan, seird.load("texas-fall-2020", regions=regions)).simulation
    peer = _in_epydemix(ours)

    def our_ms() -> float:
        return 1e3 * seconds(lambda: ours.run(ours.no_effects()), 9) / len(ours.drivers.people)

    with mock.patch.dict(os.environ, SEIRD_THREADS="1"):
        alone = our_ms()
    their_ms = 1e3 * seconds(peer) / _PEER_RUNS
    infected = peer().get_stacked_transitions()["S_to_E_total"].sum(axis=1)
    return {
        "strata": ours.population.size,
        "ours, ms": our_ms(),
        "on one thread": alone,
        "epydemix": their_ms,
        "times one thread's": their_ms / alone,
        "our infections": float(np.median(ours.baseline.of("infections")[..., -1].sum(axis=1))),
        "theirs": float(np.median(infected)),
    }


def _in_epydemix(ours: Simulation) -> Any:
    """It has no regions, so each stratum is one of its groups."""
    people, (incubation, leaving, *_) = ours.drivers.people[0], ours.drivers.rates[0]
    within = ours.mixing.sum(axis=-1) * ours.course[0, 0, :, 0].reshape(len(ours.mixing), -1, 1)
    contacts = np.einsum("ij,iab->iajb", ours.place.coupling.toarray(), within)
    population = Population()
    population.add_population(people.sum(axis=1), [str(n) for n in range(len(people))])
    population.add_contact_matrix(contacts.reshape(len(people), -1), "all")
    model = EpiModel(compartments=list("SEIR"))
    model.set_population(population)
    model.add_transition("S", "E", "mediated", (1.0, "I"))
    for source, target, chance in (("E", "I", incubation), ("I", "R", leaving)):
        model.add_transition(source, target, "spontaneous", -np.log1p(-chance))
    start = dict(zip("SEIR", people.T.astype(int), strict=False))
    last = np.datetime64("2020-01-01") + 7 * _WEEKS - 1
    return lambda: model.run_simulations("2020-01-01", str(last), start, _PEER_RUNS, rng=1)
