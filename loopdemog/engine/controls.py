"""Variance reduction by control variates, and standard errors that account for it.

A batch that happened to get more good years than its share overestimates growth. How often
each *word* (a run of a few environments) should occur is known exactly, so the
batches can be weighted to make those frequencies come out right. To first order this is the
regression of the batches on their counts. The weights are found by exponential tilting, which
makes them positive: the estimate is an average of conserved, non-negative flows, and so is
conserved and non-negative itself.
"""

from collections.abc import Iterator

import numpy as np

from loopdemog.engine.cohort import Cohort
from loopdemog.engine.history import word_frequencies
from loopdemog.model.arrays import Floats, Integers

_MOST_BATCHES = 512
_BATCHES_PER_CONTROL = 5
# A word expected less often than this in a batch would give single batches too much leverage.
_COMMON = 0.5


def useful_batches(cohort: Cohort, steps: int) -> int:
    """Enough batches for fitting the controls to cost little."""
    frequencies = word_frequencies(cohort.environment)
    while frequencies.ndim > 2 and not _all_common(frequencies, steps / _MOST_BATCHES):
        frequencies = frequencies.sum(axis=-1)
    return int(np.clip(16 * np.count_nonzero(frequencies), 128, _MOST_BATCHES))


def _all_common(frequencies: Floats, length: float) -> bool:
    return bool(frequencies[frequencies > 0].min() * length >= _COMMON)


def combination(
    cohort: Cohort, words: Integers, echoes: Floats, replicates: int, reduce: bool
) -> Floats:
    """Rows that turn batches into an estimate (row 0) and its deviations (the others).

    `words` and `echoes` are each batch's record, as `history` describes them.
    """
    batches = len(words)
    weights, controls = np.full(batches, 1 / batches), np.empty((batches, 0))
    for candidate in _candidates(cohort, words, echoes) if reduce else ():
        if (tilted := _tilt(candidate)) is not None:
            weights, controls = tilted, candidate
            break

    # Residuals of the regression, each enlarged by what its own batch pulled the fit.
    basis = np.linalg.qr(np.column_stack([np.ones(batches), controls]))[0]
    influence = weights / np.sqrt(np.maximum(1 - (basis**2).sum(axis=1), 0.01))
    grouped = np.zeros((replicates, batches))
    grouped[np.arange(batches) % replicates, np.arange(batches)] = influence
    deviations = grouped - (grouped @ basis) @ basis.T
    # Batches of equal variance must give an unbiased variance of the estimate.
    deviations *= np.linalg.norm(weights) / np.linalg.norm(deviations)
    return np.vstack([weights, deviations])


def _candidates(cohort: Cohort, words: Integers, echoes: Floats) -> Iterator[Floats]:
    """Sets of controls [batch, control] with mean zero, from the richest that the batches bear."""
    most = len(words) // _BATCHES_PER_CONTROL
    frequencies, length = word_frequencies(cohort.environment), words[0].sum()
    sizes = np.sqrt((echoes**2).mean(axis=0))
    echoes = echoes[:, sizes > 1e-6] / sizes[sizes > 1e-6]
    while True:
        # Leaving out a rare long word would lose the control of the shorter words within it.
        common = np.count_nonzero(frequencies * length >= _COMMON)
        if (frequencies.ndim <= 2 or _all_common(frequencies, length)) and common <= 2 * most:
            surpluses = _surpluses(words, frequencies.ravel())
            both = (
                _principal(np.hstack([surpluses, echoes]), least=0.01) if echoes.size else surpluses
            )
            if surpluses.shape[1] < both.shape[1] <= most:
                yield both
            if surpluses.shape[1] <= most:
                yield surpluses
        if frequencies.ndim == 1:
            break
        words = words.reshape(len(words), -1, len(frequencies)).sum(axis=2)
        frequencies = frequencies.sum(axis=-1)
    yield _main_surpluses(cohort, words, frequencies, most // 2)


def _surpluses(words: Integers, frequencies: Floats) -> Floats:
    """Independent combinations of the common words' counts, less their expectations."""
    expected = frequencies * words[0].sum()
    common = expected >= _COMMON
    counts, expected = words[:, common], expected[common]
    # Measure against the common words' own total, or the rare ones would get in as its shortfall.
    surplus = counts - counts.sum(axis=1, keepdims=True) * expected / max(expected.sum(), _COMMON)
    # Arrivals in a state match departures, but for a batch's ends; such directions barely vary.
    return _principal(surplus / np.sqrt(expected), least=0.02)


def _main_surpluses(cohort: Cohort, words: Integers, frequencies: Floats, most: int) -> Floats:
    """With many environments: surpluses along the main ways in which their matrices differ."""
    departures = cohort.rates - frequencies @ cohort.rates
    departures = departures * cohort.mean.occupancy[cohort.to]
    if departures.shape[1] > len(departures):
        squares, axes = np.linalg.eigh(departures @ departures.T)
        features = axes[:, ::-1] * np.sqrt(abs(squares[::-1]))
    else:
        features = departures @ np.linalg.eigh(departures.T @ departures)[1][:, ::-1]
    features = np.column_stack([departures.sum(axis=1), features[:, : most - 1]])
    features -= frequencies @ features
    squares = frequencies @ features**2
    features = features[:, squares > 1e-12 * squares.max()]
    features /= np.sqrt(frequencies @ features**2)
    # A direction that rests on rare environments has a large fourth moment.
    length = words[0].sum()
    features = features[:, frequencies @ features**4 <= length / _COMMON]
    return _principal(words @ features / np.sqrt(length), least=0.02)


def _principal(controls: Floats, least: float) -> Floats:
    """The principal directions whose mean square is above `least`, scaled to 1."""
    squares, axes = np.linalg.eigh(controls.T @ controls / len(controls))
    kept = squares > least
    return controls @ (axes[:, kept] / np.sqrt(squares[kept]))


def _tilt(controls: Floats) -> Floats | None:
    """Weights ∝ exp(controls · θ) under which the controls average zero, by Newton's method."""
    theta = np.zeros(controls.shape[1])
    for _ in range(30):
        exponents = controls @ theta
        weights = np.exp(exponents - exponents.max())
        weights /= weights.sum()
        mean = weights @ controls
        if weights @ weights > 4 / len(weights):  # too few batches would carry the estimate
            return None
        if abs(mean).max(initial=0) < 1e-13:
            return weights
        centred = controls - mean
        try:
            theta -= np.linalg.solve(centred.T @ (centred * weights[:, None]), mean)
        except np.linalg.LinAlgError:
            return None
    return None
