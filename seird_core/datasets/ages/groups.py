"""What a data set may hold of ages: its reports by age, and the user's contact matrix."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from seird_core.arrays import Floats

SETTINGS = ("household", "school", "work", "community")


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """A data set's other arrays stay those of all ages, with any reports of unknown age."""

    bands: tuple[str, ...]  # youngest first
    population: Floats  # (regions, bands)
    reports: Mapping[str, Floats]  # by stream: (dates, regions, bands)

    def with_reports(self, change: Callable[[str, Floats], Floats]) -> "AgeGroups":
        """With each stream's values put through `change`, which is given its name too."""
        return replace(self, reports={name: change(name, v) for name, v in self.reports.items()})


@dataclass(frozen=True, eq=False)
class Contacts:
    """How many people of each age (column) someone of each age (row) meets in a day."""

    bands: tuple[str, ...]
    per_day: Floats  # (SETTINGS, bands, bands), or (1, bands, bands) for all settings together
