"""What a scenario's runs start from and are driven by, drawn once from the baseline."""

from dataclasses import dataclass

from seird_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Drivers:
    """Everything but chance and interventions. Rates are per day; counts need not be whole."""

    # People at the end of the start date: (runs, regions). The first five sum to the population.
    susceptible: Floats
    exposed: Floats
    infectious: Floats
    recovered: Floats
    dead: Floats
    # Those among the dead who are not yet reported, in the two stages of `report_deaths`.
    dying_early: Floats
    dying_late: Floats
    # For each day after the start date: (runs, days, regions), perhaps as broadcast views.
    transmission: Floats
    fatality: Floats  # the share of those leaving I who die
    reported_share: Floats  # reported cases for each person entering I
    # (runs, regions)
    incubation_rate: Floats
    exit_rate: Floats
    waning_rate: float  # from R back to S
    death_report_rate: float  # out of each stage; 1 is the shortest delay
    death_reported_share: float
    days_in_data: int  # how many of the days the reports cover
    assumptions: tuple[str, ...]
