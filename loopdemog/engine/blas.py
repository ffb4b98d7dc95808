"""The simulation of `kernel`, through BLAS, for large dense matrices.

A matrix that overflows the processor's cache takes longer to fetch than to multiply. Here many
batches advance together, and those that are in the same environment share one fetch of its
matrix, as a matrix-matrix product. The years, windows and results are those of `kernel`.
"""

import numpy as np

from loopdemog.engine import years
from loopdemog.engine.cohort import Cohort
from loopdemog.engine.history import Recorder, record
from loopdemog.engine.kernel import DONE, STOP, Ends, Totals
from loopdemog.model.arrays import Floats, Integers

LANES = 16
FEWEST_STAGES = 200
_WINDOW_BYTES = 64_000_000


def suits(cohort: Cohort) -> bool:
    """Whether this way is the faster one."""
    size = len(cohort.core)
    return size >= FEWEST_STAGES and cohort.cover.cells > size**2 / 2 and not cohort.is_given


def dense(cohort: Cohort) -> Floats:
    """The cohort's matrices, padded like the kernel's vectors."""
    matrices = np.zeros((len(cohort.rates), cohort.width, cohort.width))
    matrices[:, cohort.to, cohort.source] = cohort.rates
    return matrices


def run_batches(
    cohort: Cohort,
    matrices: Floats,
    ends: Ends,
    keys: Integers,
    length: int,
    burn_in: int,
    recorder: Recorder,
    directions: Floats,
    layers: Integers,
    _workspace: object,
    totals: Totals,
    signal: Integers,
) -> None:
    """Run a batch of `length` years for each key; see `kernel.run_batches`."""
    window = min(length, max(16, _WINDOW_BYTES // (8 * len(keys) * cohort.width)))
    structures, values = np.empty((2, window + 1, len(keys), cohort.width))
    transposed = matrices.transpose(0, 2, 1)
    sequence = np.empty((window + burn_in + 1, len(keys)), dtype=np.uint16)
    years.draw(cohort.sampler, keys, sequence, 0, burn_in + 1, -burn_in)
    first_class = ends.first_class[sequence[0]] + burn_in

    def worth(year: int) -> Floats:
        return ends.value[(first_class + year) % cohort.period]

    def project(vectors: Floats, t: int, operators: Floats) -> tuple[Floats, Floats]:
        result = np.empty_like(vectors)
        for year in np.unique(sequence[t]) if not signal[STOP] else ():
            lanes = sequence[t] == year
            result[lanes] = vectors[lanes] @ operators[year]
        sizes = result.sum(axis=1, keepdims=True)
        return result / np.where(sizes > 0, sizes, 1), sizes

    with np.errstate(all="ignore"):  # a cohort that died out is reported through its growth
        structure = ends.structure[(first_class - burn_in) % cohort.period]
        for t in range(burn_in):
            structure, _ = project(structure, t, transposed)
        sequence[0] = sequence[burn_in]
        drawn, growths = 1, np.empty((window, len(keys), 1))
        for now in range(0, length, window):
            steps = min(window, length - now)
            years.draw(cohort.sampler, keys, sequence, drawn, steps + burn_in + 1, now)
            structures[0] = structure / np.vecdot(structure, worth(now))[:, None].clip(min=1e-300)
            for t in range(steps):
                structures[t + 1], growths[t] = project(structures[t], t, transposed)
            structure = structures[steps].copy()
            totals.log_growth[:] += np.log(growths[:steps, :, 0]).sum(axis=0)
            totals.log_growth[:] += np.log(np.vecdot(structure, worth(now + steps)))

            value = worth(now + steps + burn_in)
            for t in range(steps + burn_in - 1, -1, -1):
                if t < steps:
                    values[t] = value / (growths[t] * np.vecdot(value, structures[t + 1])[:, None])
                value, _ = project(value, t, matrices)
            for lane in range(len(keys)):
                for year in np.unique(sequence[:steps, lane]):
                    if signal[STOP]:
                        return
                    times = np.flatnonzero(sequence[:steps, lane] == year)
                    sensitivity = np.zeros(cohort.cover.cells)
                    products = values[times, lane].T @ structures[times, lane]
                    sensitivity[cohort.cover.slots] = products[cohort.to, cohort.source]
                    for direction, layer in zip(directions[:, year], layers[:, year], strict=True):
                        totals.contractions[lane, layer] += sensitivity * direction
            record(recorder, sequence, steps, totals.words, totals.echoes)
            signal[DONE] += steps * len(keys)
            drawn = burn_in + 1
            sequence[:drawn] = sequence[steps : steps + drawn]
