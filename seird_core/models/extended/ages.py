"""The extended model by age: each stratum's share of its region's parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from seird_core.arrays import Floats
from seird_core.datasets.ages.strata import counts_by_age, strata_of, streams_by_age
from seird_core.datasets.ages.structure import AgeStructure, age_structure
from seird_core.datasets.dataset import Dataset
from seird_core.datasets.streams import STREAMS
from seird_core.models.diseases.disease import Disease
from seird_core.models.diseases.severity import Severity
from seird_core.models.extended.channels import has_own_unit
from seird_core.models.parameters import Parameter

_FEW_COUNTS = 20.0  # which the contact matrix weighs as, in saying who is infected
_RISK_LIMITS = (1e-3, 1e3)
AGE_CORRELATION = Parameter(
    "age_correlation",
    "Correlation between ages",
    "",
    "",
    default=0.5,
    bounds=(0, 1),
    limits=(0, 1),
    help="How far a region's age groups err together, which sets the intervals of sums.",
    fitted=True,
    in_likelihood=False,
)


def risk_name(band: str) -> str:
    return f"relative_risk_{band.replace('-', '_').replace('+', '_up')}"


@dataclass(frozen=True, eq=False)
class ByAge:
    data: Dataset
    structure: AgeStructure
    severity: Mapping[str, Floats]  # by stream: each band's relative risk for each infection

    @cached_property
    def strata(self) -> Dataset:
        return strata_of(self.data, self.structure, self.severity)

    @cached_property
    def people(self) -> Floats:
        """(regions, bands): each one's share of its region."""
        population = self.strata.population.reshape(self.structure.population.shape)
        return population / population.sum(axis=1, keepdims=True)

    def parameters(self) -> Iterator[Parameter]:
        """One band is all ages, and needs none."""
        if len(self.structure.bands) == 1:
            return
        yield AGE_CORRELATION
        for band in self.structure.bands:
            yield Parameter(
                risk_name(band),
                f"Relative risk at ages {band}",
                "",
                "",
                default=1,
                bounds=(0.05, 5),
                limits=_RISK_LIMITS,
                help="Infections a head, over all ages'. Unless set, reports over their severity.",
                log_scale=True,
            )

    def reported_risks(self) -> dict[str, float]:
        """From the first stream by age, and from the contacts where its reports are few."""
        structure = self.structure
        if len(structure.bands) == 1:
            return {}
        people = self.data.population @ self.people
        infections = self.data.population @ structure.infection_shares
        for name in streams_by_age(self.data)[:1]:
            expected = infections * self.severity[name]
            counts = counts_by_age(self.data, name).sum(axis=(0, 1))
            infections = (counts + _FEW_COUNTS * expected / expected.sum()) / self.severity[name]
        risks = np.clip(infections / infections.sum() * people.sum() / people, *_RISK_LIMITS)
        return {
            risk_name(band): float(f"{risk:.3g}")
            for band, risk in zip(structure.bands, risks, strict=True)
        }

    def risk(self, values: Mapping[str, Floats]) -> Floats:
        """(..., regions, bands): infections a head, over the region's."""
        if len(self.structure.bands) == 1:
            return np.ones(self.people.shape)
        given = [np.asarray(values[risk_name(band)])[..., None] for band in self.structure.bands]
        risk = np.concatenate(given, axis=-1)
        return risk / (risk * self.people).sum(axis=-1, keepdims=True)

    def contact(self, infectious: Floats, risk: Floats, few: Floats) -> Floats:
        """(..., strata): the contact at which a stratum's R_t is its growth, as in the filter.

        It is Σ_j c_ij times the prevalence that it meets at all ages, over that at its own. Where
        no more than `few` are infectious, their ages are taken to follow `risk`.
        """
        grid, few = infectious.reshape(*infectious.shape[:-1], *risk.shape), few.reshape(risk.shape)
        usual = grid.sum(axis=-1, keepdims=True) * risk * self.people + 1e-9
        steadied = usual * (grid + few) / (usual + few)
        met = self.data.coupling.toarray() @ (steadied / self.strata.population.reshape(risk.shape))
        at_all_ages = np.matvec(self.structure.mixing.sum(axis=0), met)
        return (self.data.contact[:, None] * at_all_ages / met).reshape(infectious.shape)

    def by_stratum(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """The last axis of each parameter turns from the regions to the strata."""
        bands, ones = self.structure.bands, np.ones(self.people.shape)
        spread = {name: np.asarray(value)[..., None] for name, value in values.items()}
        if len(bands) > 1:
            risk = self.risk(values)
            shares = {
                s.share: self.severity[s.name] for s in STREAMS.values() if not has_own_unit(s)
            }
            for name, severity in shares.items():
                mean = (severity * risk * self.people).sum(axis=-1, keepdims=True)
                spread[name] = np.minimum(spread[name] * severity / mean, 1)
            spread["importation"] = spread["importation"] * risk * self.people
            # R_t falls with all ages' infections, of which a stratum's own are `risk` times.
            spread["reaction"] = np.maximum((spread["reaction"] + 1) / risk - 1, 0)
        return {
            name: (grid := value * ones).reshape(*grid.shape[:-2], -1)
            for name, value in spread.items()
        }


def by_age(data: Dataset, disease: Disease | None) -> ByAge | None:
    return _by_age(data, disease.severity_by_age) if data.ages and disease else None


@lru_cache(maxsize=4)  # a fit, its forecasts and each move of a slider need the same
def _by_age(data: Dataset, severity: Severity) -> ByAge:
    structure = age_structure(data)
    risks = {n: severity.relative_risk(n, structure.bands, structure.pyramid) for n in STREAMS}
    return ByAge(data, structure, risks)
