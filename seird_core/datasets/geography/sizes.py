"""Whether a number is the population of a place that is built in."""

from seird_core.datasets.geography import states, texas
from seird_core.datasets.names import match_key


def is_population_of(name: str, people: float) -> bool:
    """`name` may be a state, a county of Texas or one of its regions, by name or code."""
    counties = texas.counties()
    is_county = (counties.index == name) | (counties["name"].map(match_key) == match_key(name))
    known = [
        *counties["population"][is_county],
        *texas.regions()["population"].reindex([name]),
        *states.facts()["population"].reindex([states.code_of(name)]),
    ]
    return any(abs(people / size - 1) <= states.SAME_POPULATION for size in known)
