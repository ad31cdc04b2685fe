"""What interventions do to each day, region and age."""

from typing import NamedTuple

import numpy as np

from seird_core.arrays import Floats


class ByTick(NamedTuple):
    """`Effects` as the kernel reads them: (ticks, strata) each."""

    mixing: Floats  # with a last axis for the age that is met: the contacts that are left
    travel: Floats
    undetected: Floats
    unisolated: Floats
    protected: Floats


class Effects(NamedTuple):
    """Each is (days, regions, ages). Without ages there is one age, and one setting."""

    contact: Floats  # the share of transmission left, with last axes for the age met and setting
    travel: Floats  # the share of contact with other regions left
    undetected: Floats  # the share of otherwise unreported infections that testing still misses
    unisolated: Floats  # the share of those infections' transmission left
    protected: Floats  # the share of the susceptible whom a vaccine starts to protect

    @classmethod
    def none(cls, days: int, mixing: Floats) -> "Effects":
        """`mixing` is (regions, ages, ages, settings)."""
        shape = (days, *mixing.shape[:2])
        return cls._make([np.ones((days, *mixing.shape)), *np.ones((3, *shape)), np.zeros(shape)])

    def by_tick(self, mixing: Floats, lead: int, ticks: int, tick_days: int) -> ByTick:
        """After `lead` days without any. A longer tick has the mean of its days."""

        def in_ticks(values: Floats, otherwise: Floats | float) -> Floats:
            padded = np.full((ticks * tick_days, *values.shape[1:]), otherwise)
            padded[lead : lead + len(values)] = values
            return padded.reshape(ticks, tick_days, -1, *values.shape[3:])

        contacts = np.einsum("drabs,rabs->drab", self.contact, mixing)
        usual = np.einsum("rabs,rabs->rab", np.ones_like(mixing), mixing)
        return ByTick(
            in_ticks(contacts, usual).mean(axis=1),
            in_ticks(self.travel, 1.0).mean(axis=1),
            in_ticks(self.undetected, 1.0).mean(axis=1),
            in_ticks(self.unisolated, 1.0).mean(axis=1),
            1 - (1 - in_ticks(self.protected, 0.0)).prod(axis=1),
        )
