"""In the plain table a population is its age group's, even if every group has the same."""

from dataclasses import replace

from seird_core.datasets.dataset import Finding
from seird_core.datasets.geography.sizes import is_population_of
from seird_core.datasets.reading.ages.labels import is_all_ages, is_unknown_age
from seird_core.datasets.reading.long.table import LongTable

_AREAS_TRIED = 20


def with_equal_groups_summed(table: LongTable, findings: list[Finding]) -> LongTable:
    """Unless the number is plainly the region's: an unknown age has it, or the place is known."""
    if table.people.empty:
        return table
    rows = table.people.join(table.cells.groupby("row")["age"].first(), how="inner").dropna()
    rows = rows[~rows["age"].map(is_all_ages).astype(bool)]
    by_area = rows.groupby("area")
    groups, people = by_area["age"].nunique(), by_area["people"].first()
    is_equal = (by_area["people"].nunique() == 1) & (groups > 1)
    if not is_equal.any() or any(map(is_unknown_age, rows["age"].unique())):
        return table
    areas = table.areas.iloc[people.index[is_equal][:_AREAS_TRIED]]
    if all(map(is_population_of, areas["name"], people[is_equal])):
        return table
    message = (
        f"{table.layout.sheet.name} gives every age the same population, which was taken for each "
        "group's. If it is the whole region's, give it on rows of the age 'all'."
    )
    findings.append(Finding("reading", message))
    is_summed = table.people.index.isin(rows.index[rows["area"].map(is_equal)])
    times = table.people["area"].map(groups).where(is_summed, 1)
    return replace(table, people=table.people.assign(people=table.people["people"] * times))
