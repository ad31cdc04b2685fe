"""Textbook answers for constant rates, in plain NumPy."""

import numpy as np


def final_sizes(next_generation):
    """The multi-type final-size equation: z_a = 1 - exp(-Σ_b K_ab z_b)."""
    sizes = np.ones(len(next_generation))
    for _ in range(2000):
        sizes = 1 - np.exp(-next_generation @ sizes)
    return sizes


def chance_of_a_large_outbreak(offspring, period, first):
    """Of a branching process by days. `offspring[a, b]` are those of b infected by one of a.

    `first` is how many start it, of each type. The infectious period is geometric.
    """
    offspring, ends = np.atleast_2d(offspring), np.zeros(len(np.atleast_1d(first)))
    for _ in range(20_000):
        day = np.exp(offspring @ (ends - 1) / period)
        ends = day / period / (1 - (1 - 1 / period) * day)
    return 1 - np.prod(ends**first)
