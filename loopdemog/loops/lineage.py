"""Lineage weights: the decomposition that a line of ancestors traces out.

Follow one line of ancestors, and each time that it returns to a stage, count and erase the loop
just closed. The count per year is (Qian; Kalpazidou)

    c = Π_{arcs in the loop} E · det Λ[−loop] / det Λ[−r]

where Λ = diag(outflow) − E is the flow's Laplacian, Λ[−S] lacks the stages S, and r is any one
stage. The weights are positive, add up to E on every arc, and ignore the order of the stages.
"""

import sys
from collections.abc import Iterator

import numpy as np

from loopdemog.compiled import kernel
from loopdemog.engine.noisy import Noisy
from loopdemog.loops.circuits import Circuits
from loopdemog.loops.flow import Flow
from loopdemog.model.arrays import Floats, Integers, Mask

# Counts of arithmetic operations. Below the first, Python is done before numba has loaded.
_WORTH_COMPILING = 1e6
_BETWEEN_RETURNS = 2e8
_MOST_ELIMINATION = 6e9
_MOST_CELLS = 10_000_000  # of replicates' matrices, held at once


def weights(flow: Flow, circuits: Circuits) -> Noisy:
    """The characteristic elasticity of each circuit; 0 for one that has an arc without flow."""
    value = np.zeros(len(circuits))
    deviations = np.zeros((len(flow.amount.deviations), len(circuits)))
    carried = circuits.carried_by(flow)
    for core in flow.components:
        mine = carried & np.isin(circuits.source[circuits.starts], core)
        if mine.any():
            found = _component_weights(flow, core, circuits.subset(mine))
            value[mine], deviations[:, mine] = found.value, found.deviations
    return Noisy(value, deviations)


def _component_weights(flow: Flow, core: Integers, circuits: Circuits) -> Noisy:
    table = flow.matrix[np.ix_(core, core)]
    numbering: dict[frozenset[int], int] = {}
    which = [numbering.setdefault(frozenset(c), len(numbering)) for c in circuits.members]
    sets = np.zeros((len(numbering), len(core)), dtype=bool)
    sets[np.array(which)[circuits.owner], np.searchsorted(core, circuits.source)] = True

    arcs = flow.arc_number[circuits.to, circuits.source]
    log_products = np.add.reduceat(np.log(flow.amount.value)[arcs], circuits.starts)
    if len(sets) * len(core) * np.count_nonzero(table) / 3 <= _MOST_ELIMINATION:
        minors = log_minors(table, sets)
    else:
        minors = _log_minors_from_green(green(table), sets)
    value = np.exp(log_products + minors[which])
    if not len(flow.amount.deviations):
        return Noisy.exact(value)

    relative = flow.amount.deviations / flow.amount.value
    slopes = np.array([np.add.reduceat(row[arcs], circuits.starts) for row in relative])
    at_once = max(1, _MOST_CELLS // flow.matrix.size)
    for first in range(0, len(slopes), at_once):
        some = slice(first, first + at_once)
        changes = flow.spread(flow.amount.deviations[some])[:, core[:, None], core]
        slopes[some] += _minor_slopes(table, changes, sets, minors)[:, which]
    return Noisy(value, value * slopes)


def log_minors(table: Floats, sets: Mask) -> Floats:
    """log(det Λ[−S] / det Λ[−r]) for each set S, to full relative accuracy."""
    size = len(table)
    sets = np.vstack([sets, np.arange(size) == np.argmax(table.sum(axis=0))])
    each = size**3 / 3 + 20 * size
    compile_it = len(sets) * each > (2e3 if "numba" in sys.modules else _WORTH_COMPILING)
    eliminate = kernel(_eliminate) if compile_it else _eliminate
    pivots, leaving = np.ones(sets.shape), np.ascontiguousarray(table.T)
    share = max(1, int(_BETWEEN_RETURNS / each))
    for first in range(0, len(sets), share):
        eliminate(leaving, sets[first : first + share], pivots[first : first + share])
    logs = np.log(pivots).sum(axis=1)
    return logs[:-1] - logs[-1]


def _eliminate(leaving: Floats, sets: Mask, pivots: Floats) -> None:
    """The pivots of each Λ[−S], given the flows as [from, to].

    As in the elimination of Grassmann, Taksar and Heyman, a pivot is the sum of what leaves its
    stage, so nothing is ever subtracted.
    """
    size = len(leaving)
    flows, lost, kept = np.empty((size, size)), np.empty(size), np.empty(size, dtype=np.int64)
    for s in range(len(sets)):
        count = 0
        for stage in range(size):
            if not sets[s, stage]:
                kept[count] = stage
                count += 1
        for a in range(count):
            lost[a] = 0.0
            for stage in range(size):
                if sets[s, stage]:
                    lost[a] += leaving[kept[a], stage]
            for b in range(count):
                flows[a, b] = leaving[kept[a], kept[b]]
        for last in range(count - 1, -1, -1):
            pivot = lost[last]
            for b in range(last):
                pivot += flows[last, b]
            pivots[s, last] = pivot = max(pivot, 5e-324)
            lost[last] /= pivot
            onward = flows[last]
            for b in range(last):
                onward[b] /= pivot
            for a in range(last):
                through = flows[a, last]
                if through > 0:
                    lost[a] += through * lost[last]
                    row = flows[a]
                    for b in range(last):
                        row[b] += through * onward[b]


def green(table: Floats) -> Floats:
    """G = Λ[−r]⁻¹ for the busiest stage r, with zeros in that stage's row and column.

    It turns a large minor into a small one: det Λ[−S] / det Λ[−r] = −det [[G_SS, 1], [1ᵀ, 0]].
    """
    others = np.arange(len(table)) != np.argmax(table.sum(axis=0))
    moving = table - np.diag(table.diagonal())
    outflow = moving.sum(axis=0)[others]
    onward = moving[np.ix_(others, others)] / outflow
    visits = np.linalg.inv((1 + 1e-15) * np.eye(len(onward)) - onward)
    result = np.zeros(table.shape)
    result[np.ix_(others, others)] = visits / np.maximum(outflow, 1e-300)[:, None]
    return result


def _bordered(inverse: Floats, sets: Mask) -> Iterator[tuple[Integers, Integers, Floats]]:
    """For sets of one size at a time: their numbers, their stages and [[G_SS, 1], [1ᵀ, 0]]."""
    sizes = sets.sum(axis=1)
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for some in np.array_split(alike, min(len(alike), 1 + len(alike) * size**2 // 100_000)):
            stages = np.nonzero(sets[some])[1].reshape(len(some), size)
            small = np.ones((len(some), size + 1, size + 1))
            small[:, :size, :size] = inverse[stages[:, :, None], stages[:, None, :]]
            small[:, size, size] = 0
            yield some, stages, small


def _log_minors_from_green(inverse: Floats, sets: Mask) -> Floats:
    minors = np.empty(len(sets))
    for some, _, small in _bordered(inverse, sets):
        minors[some] = np.linalg.slogdet(small)[1]
    return minors


def _minor_slopes(table: Floats, changes: Floats, sets: Mask, minors: Floats) -> Floats:
    """The change of each log minor [replicate, set] under balanced changes of the flow."""
    stages = np.arange(len(table))
    laplacians = -changes
    laplacians[:, stages, stages] = 0
    laplacians[:, stages, stages] = -laplacians.sum(axis=1)
    inverse = green(table)
    slopes = np.zeros((len(changes), len(sets)))
    doubtful = np.ones(len(sets), dtype=bool)
    with np.errstate(all="ignore"):
        shifts = np.ascontiguousarray(np.moveaxis(-(inverse @ laplacians @ inverse), 0, -1))
        for some, members, small in _bordered(inverse, sets):
            sound = abs(np.linalg.slogdet(small)[1] - minors[some]) < 1e-9
            some, members = some[sound], members[sound]
            gradient = np.linalg.inv(small[sound])[:, :-1, :-1]
            local = shifts[members[:, :, None], members[:, None, :]]
            slopes[:, some] = np.einsum("sba,sabr->rs", gradient, local)
            doubtful[some] = ~np.isfinite(slopes[:, some]).all(axis=0)

    # Where G lost digits, as it does for stages that the flow barely reaches, take differences.
    if doubtful.any():
        before = log_minors(table, sets[doubtful])
        for row, change in zip(slopes, changes, strict=True):
            step = 1e-4 / max(1e-4, abs(change[table > 0] / table[table > 0]).max())
            row[doubtful] = (log_minors(table + step * change, sets[doubtful]) - before) / step
    return slopes
