"""The default model's likelihood on `texas`, beside dynamax's filter on the same dynamics.

dynamax does less work than we do: its regions are uncoupled, and its errors are Gaussian, with
fixed variances and no second hypothesis after an outlier.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import seird_core as seird
from benchmarks.reporting import Options, seconds, show
from seird_core.arrays import Floats
from seird_core.fitting.passes import filter_of
from seird_core.fitting.settings import FitSettings
from seird_core.models.flows import People, Rates, expected, one_day

BATCH = 64


def run(options: Options) -> None:
    data, dampings = seird.load("texas"), np.linspace(0.1, 0.2, BATCH)
    candidates = [{"damping": each} for each in dampings]
    each = {
        "ours": seconds(lambda: seird.log_likelihood(data, candidates, "extended"), 10),
        "dynamax, jit and vmap": seconds(_dynamax(data, dampings), 3),
    }
    show(
        f"One likelihood, in a batch of {BATCH}, in float64",
        (
            {"filter": name, "ms": 1e3 * time / BATCH, "times ours": time / each["ours"]}
            for name, time in each.items()
        ),
    )


def _week(state: Any, values: dict[str, Any], population: Any) -> Any:
    """log E, log I, removed share, log R_t, two log stages, log fatality, and the two outputs."""
    from jax import numpy as jnp

    exposed, infectious = jnp.minimum(jnp.exp(state[:2]), population / 4)
    removed = jnp.clip(state[2], 0, 0.9) * population
    first = jnp.maximum(population - exposed - infectious - removed, 0.02 * population)
    people, stages = People(first, exposed, infectious, removed, 0), list(jnp.exp(state[4:6]))
    periods = values["latent_period"], values["infectious_period"], values["immunity_period"]
    rates = Rates(1 / periods[0], 1 / periods[1], 0, 1 / periods[2])
    log_rt, cases, deaths = (1 - values["damping"]) * state[3], 0, 0
    for _ in range(7):
        chance = jnp.exp(log_rt) * rates.exit * people.infectious / first
        chance = jnp.minimum(chance, 1) + values["importation"] / population
        people, flows = one_day(people, chance, rates, expected, 0)
        dying = values["fatality"] * jnp.exp(state[6]) * flows.exits
        for index, waiting in enumerate(stages):
            passed = (waiting + dying) / (1 + values["death_delay"] / 2)
            stages[index], dying = waiting + dying - passed, passed
        cases, deaths = cases + values["reported_share"] * flows.onsets, deaths + dying
    last = jnp.maximum(people.susceptible, 0.02 * population)
    log_rt += jnp.log(last / first) - values["reaction"] * (first - last) / population
    response = values["fatality_elasticity"] * (jnp.log(people.infectious) - state[1])
    response += values["surge_dilution"] * (people.infectious - infectious) / population
    logs = jnp.log(jnp.array([people.exposed, people.infectious, *stages, cases + 1, deaths + 1]))
    removed = people.recovered / population
    return jnp.array([*logs[:2], removed, log_rt, *logs[2:4], state[6] - response, *logs[4:]])


def _dynamax(data: seird.Dataset, dampings: Floats) -> Callable[[], Any]:
    import jax

    jax.config.update("jax_enable_x64", True)
    from dynamax.nonlinear_gaussian_ssm import ParamsNLGSSM, UKFHyperParams, unscented_kalman_filter

    values = filter_of(data, FitSettings()).model.values()
    reports = np.log1p(np.maximum(np.nan_to_num([data.cases, data.deaths]), 0)).T
    shocks = np.diag(np.array([0.05, 0.05, 1e-4, 0.1, 0.01, 0.01, 0.07, 0.01, 0.01]) ** 2)
    start = np.array([2.0, 2, 0, 0, -3, -3, 0, 1, 0])

    def one(damping: Any, population: Any, own: Any) -> Any:
        model = ParamsNLGSSM(
            start, 25 * shocks,
            lambda state: _week(state, values | {"damping": damping}, population), shocks,
            lambda state: state[7:], 0.25 * np.eye(2),
        )  # fmt: skip
        return unscented_kalman_filter(
            model, own, UKFHyperParams(1.0, 0, 0), output_fields=[]
        ).marginal_loglik

    regions = jax.vmap(one, (None, 0, 0))
    batch = jax.jit(jax.vmap(lambda damping: regions(damping, data.population, reports).sum()))
    assert np.isfinite(batch(dampings)).all()
    return lambda: batch(dampings).block_until_ready()
