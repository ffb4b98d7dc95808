"""Loop variability β: which loops gain from variation, and which lose.

With δ = (X − A) / A on each arc and z = Σ E^A δ, to second order and for independent years, E^S
is the ordinary elasticity of A ∘ exp(−Cov(δ, z)). That discounts the gain of a loop of length
L by

    β = Cov(Σ_{arcs in the loop} δ, z) / L

for each year that it takes. The mean of β, weighted by elasticity, is τ² = Var z, and a loop
whose β is above τ² loses weight against those below.
"""

import numpy as np

from loopdemog.model import Model
from loopdemog.model.arrays import Floats


def discounts(model: Model, mean_elasticity: Floats) -> tuple[Floats, float]:
    """Cov(δ, z) for each arc, and τ²."""
    mean, frequencies = model.mean, model.environment.stationary
    departures = (model.matrices - mean) / np.where(mean > 0, mean, np.inf)
    growth = np.einsum("kij,ij->k", departures, mean_elasticity)
    return np.tensordot(frequencies * growth, departures, axes=1), float(frequencies @ growth**2)
