"""Signs that matrices which were read without fault are not what the user meant."""

import re
from collections.abc import Sequence

import numpy as np

from loopdemog.errors import listing
from loopdemog.model.arrays import Floats

_DERIVED = re.compile(r"elasticit|sensitivit|variance|st(andar)?d\.? ?(err|dev)", re.IGNORECASE)
# These may be environments too: an average year, a slope that faces SE.
_SUMMARY = re.compile(r"(?<![a-z])(means?|average|avg|pooled|se|sd|std)(?![a-z])", re.IGNORECASE)
_DATED = re.compile(r"(19|20)\d\d")


def is_derived(name: str) -> bool:
    """Whether a matrix's name says that it does not hold rates."""
    return bool(_DERIVED.search(name))


def true_years(names: Sequence[str]) -> tuple[list[int], list[str]]:
    """Which of some named matrices are years, and not means or errors; and notes on the others."""
    doubtful = [name for name in names if _SUMMARY.search(name) or is_derived(name)]
    others = [name for name in names if name not in doubtful]
    if not doubtful or not others:
        return list(range(len(names))), []
    dated = all(map(_DATED.search, others))
    left_out = [name for name in doubtful if dated or is_derived(name)]
    notes = [f"{listing(left_out)} is not a year's matrix, and was left out."] if left_out else []
    if kept := [name for name in doubtful if name not in left_out]:
        notes.append(
            f"{listing(kept)} counts as a year like the others. If it is a mean or an error, "
            "remove it, or pick the years with --where."
        )
    return [k for k, name in enumerate(names) if name not in left_out], notes


def doubts(matrices: Sequence[Floats]) -> list[str]:
    """Notes on rates that look transposed, or like percentages."""
    notes = []
    if any(map(_looks_transposed, matrices)):
        notes.append(
            "The matrix looks transposed: its rates above 1 lead to later stages, and none leads "
            "back. Columns must be `from` and rows `to`; if yours are not, pass --transpose."
        )
    later = np.concatenate([matrix[1:][matrix[1:] > 0] for matrix in matrices])
    if len(later) > 1 and later.min() > 1 and later.max() <= 100 and not notes:
        notes.append(
            "Every rate below the first row is above 1. If they are percentages, write them with "
            "a % sign or as proportions."
        )
    return notes


def _looks_transposed(matrix: Floats) -> bool:
    """Only reproduction can exceed 1, and it usually leads from later stages to earlier ones.

    A first stage that more than replaces itself is an adult, and the stages are in another order.
    """
    large = matrix > 1
    return bool(np.tril(large, -1).any() and not np.triu(large, 1).any() and not large[0, 0])
