"""Sets of runs that share no random numbers with each other, nor with a scenario's runs."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seird_core.datasets.dataset import Dataset
from seird_core.fitting.results import Fit
from seird_core.models.diseases.disease import Disease
from seird_core.projection.scenarios.plans import Plan
from seird_core.projection.scenarios.setting import Setting, prepare_setting

JUDGING_RUNS = 2000
_FEWEST_RUNS, _MOST_RUNS = 20, 1000  # of a batch


@dataclass(frozen=True, eq=False)
class Batches:
    plan: Plan
    source: Fit | Dataset
    disease: Disease | None

    def one(self, purpose: str, runs: int) -> Setting:
        """It has fewer runs if a plan cannot hold that many."""
        entropy = np.random.SeedSequence([self.plan.seed, zlib.crc32(purpose.encode())])
        seed = int(entropy.generate_state(1, np.uint64)[0]) >> 1
        values = {"seed": seed, "runs": min(max(runs, _FEWEST_RUNS), _MOST_RUNS)}
        setting = prepare_setting(self.plan.model_copy(update=values), self.source, self.disease)
        # Copies, which leave the bulky baselines behind.
        return replace(
            setting, source=replace(setting.source), simulation=replace(setting.simulation)
        )

    def several(self, purpose: str, runs: int) -> Iterator[tuple[Setting, float]]:
        """At least `runs` in all, each batch with the share that came before it."""
        made = 0
        while made < runs:
            setting = self.one(f"{purpose} {made}", runs - made)
            yield setting, made / runs
            made += len(setting.source.drivers.people)


def cells_in_a_run(setting: Setting) -> int:
    """The work of one run: its days times its strata."""
    return len(setting.dates) * setting.simulation.population.size
