"""The counts that tracing leaves, and the totals and errors that follow from them."""

from dataclasses import dataclass

import numpy as np

from loopdemog.engine.noisy import Noisy
from loopdemog.loops.circuits import Circuit
from loopdemog.model.arrays import Integers

REPLICATES = 32


@dataclass(frozen=True, eq=False)
class Tally:
    """The distinct loops that were met, with their arcs' kinds, and when each was met."""

    circuits: tuple[Circuit, ...]
    kinds: tuple[tuple[str, ...], ...]
    loop: Integers  # these three list (loop, replicate, times closed), leaving out the zeros
    replicate: Integers
    closed: Integers
    years: int  # in each replicate

    def totals(self, group_of: Integers, groups: int) -> Noisy:
        """The elasticity of each group of loops: the share of the years spent in them."""
        lengths = np.array([len(circuit) for circuit in self.circuits])
        cell = self.replicate * groups + group_of[self.loop]
        years = np.bincount(cell, self.closed * lengths[self.loop], REPLICATES * groups)
        shares = years.reshape(REPLICATES, groups) / self.years
        mean = shares.mean(axis=0)
        return Noisy(mean, (shares - mean) / np.sqrt(REPLICATES * (REPLICATES - 1)))
