"""What a diagram needs to know about a model or an analysis."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from loopdemog.errors import LoopdemogError
from loopdemog.loops.loop import Loop
from loopdemog.model import Model
from loopdemog.studies.analysis import Analysis
from loopdemog.studies.groups import Group
from loopdemog.views.diagrams.layouts import Arc
from loopdemog.views.style import counted, percent

KIND_STYLES = {"U": "solid", "F": "dashed", "C": "dotted"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NEGLIGIBLE = 0.001
_ALL_ARCS_UP_TO = 12
_MOST_STAGES = 60


@dataclass(frozen=True)
class Pathway:
    """A loop, or a group of them, that gets a colour: what it puts on each arc."""

    title: str
    elasticity: float
    amounts: dict[Arc, float]


@dataclass(frozen=True)
class Subject:
    """A model, an analysis, or both."""

    model: Model | None
    analysis: Analysis | None
    stages: tuple[str, ...]

    @classmethod
    def of(cls, item: Any) -> "Subject":
        """The subject of a Model or an Analysis."""
        if isinstance(item, Model):
            return cls(item, None, item.stages)
        if isinstance(item, Analysis):
            return cls(item.model, item, item.stages)
        raise LoopdemogError(
            f"a diagram shows a Model, Analysis or Comparison, not a {type(item).__name__}."
        )

    @cached_property
    def rates(self) -> np.ndarray:
        """The mean matrix; for a table of elasticities, the table."""
        return self.model.mean if self.model else self.weights

    @cached_property
    def weights(self) -> np.ndarray:
        """The elasticities; for a model alone, the rates."""
        return self.analysis.elasticity if self.analysis else self.rates

    def weight(self, arc: Arc) -> float:
        """One arc's."""
        return float(self.weights[arc[::-1]])

    def pathway(self, loops: Sequence[Loop], title: str | None = None) -> Pathway:
        """Some loops as one pathway."""
        number = {name: k for k, name in enumerate(self.stages)}
        amounts: dict[Arc, float] = {}
        for loop in loops:
            for source, to in loop.arcs:
                arc = number[source], number[to]
                amounts[arc] = amounts.get(arc, 0) + loop.characteristic
        return Pathway(title or loops[0].label, sum(loop.elasticity for loop in loops), amounts)

    def top(self, count: int) -> list[Pathway]:
        """The leading loops that carry any elasticity."""
        loops = self.analysis.loops[:count] if self.analysis else ()
        return [self.pathway([loop]) for loop in loops if loop.elasticity > 0]

    def picked(self, choice: Any) -> Pathway:
        """The pathway that a rank, a loop's name, a Group or a test of loops picks out."""
        if self.analysis is None:
            raise LoopdemogError("picking out loops needs an analysis, not just a model.")
        loops = self.analysis.loops
        if isinstance(choice, Integral):
            if not 1 <= int(choice) <= len(loops):
                raise LoopdemogError(
                    f"there is no loop of rank {choice}: ranks run from 1 to {len(loops)}."
                )
            return self.pathway([loops[int(choice) - 1]])
        if isinstance(choice, Group):
            return self.pathway(
                self.analysis._members(choice),
                f"{choice.name} ({counted(len(choice.loops), 'loop')})",
            )
        if callable(choice):
            chosen = [loop for loop in loops if choice(loop)]
            return self.pathway(chosen, counted(len(chosen), "selected loop"))
        return self.pathway([self.analysis.loop(choice)])

    def style(self, arc: Arc) -> str:
        """The line style of the kind that has most of an arc's mean rate."""
        if not self.model or not self.model.parts:
            return "solid"
        frequencies, parts = self.model.environment.stationary, self.model.parts
        return KIND_STYLES[
            max(parts, key=lambda kind: frequencies @ parts[kind][:, arc[1], arc[0]])
        ]

    def label(self, arc: Arc, labels: str) -> str:
        """An arc's rate, elasticity or symbol."""
        if labels == "symbol":
            separator = "," if len(self.stages) > 9 else ""
            return f"a{arc[1] + 1}{separator}{arc[0] + 1}".translate(_SUBSCRIPTS)
        if labels == "rate":
            rate = self.rates[arc[::-1]]
            return f"{rate:.0f}" if 100 <= rate < 1e6 else f"{rate:.3g}"
        return elasticity_text(self.weight(arc)) if labels == "elasticity" else ""

    def shown_arcs(
        self, threshold: float | None, kept: Collection[Arc]
    ) -> tuple[list[Arc], list[str]]:
        """The arcs to draw, and a note on any that are left out."""
        sources, targets = np.nonzero(self.rates.T)
        weights = self.weights[targets, sources]
        if threshold is None:
            most = min(40 + len(self.stages), 100)
            threshold = _NEGLIGIBLE if self.analysis and len(weights) > _ALL_ARCS_UP_TO else 0
            if len(weights) > most:
                # Printed to two figures, so round up to what the note will say.
                cut = np.sort(weights)[-most - 1]
                unit = 10 ** (np.floor(np.log10(max(cut, 1e-300))) - 1)
                threshold = max(threshold, float((cut // unit + 1) * unit))
        order = np.argsort(-weights, kind="stable")[
            : max(1, np.count_nonzero(weights >= threshold))
        ]
        arcs = list(
            dict.fromkeys(
                [*zip(sources[order].tolist(), targets[order].tolist(), strict=True), *kept]
            )
        )
        if len(arcs) == len(weights):
            return arcs, []
        hidden = counted(len(weights) - len(arcs), "arc")
        if not self.analysis:
            return arcs, [f"Not drawn: {hidden} with a rate below {threshold:.2g}."]
        rest = weights.sum() - sum(map(self.weight, arcs))
        return arcs, [
            f"Not drawn: {hidden} with elasticity below {threshold:.2g}, together {percent(max(rest, 0))}."
        ]

    def shown_stages(self, arcs: Iterable[Arc]) -> tuple[list[int], list[str]]:
        """All the stages; or of a very large model, those that the arcs touch."""
        if len(self.stages) <= _MOST_STAGES:
            return list(range(len(self.stages))), []
        touched = sorted({stage for arc in arcs for stage in arc})
        hidden = len(self.stages) - len(touched)
        return touched, [
            f"Not drawn: {counted(hidden, 'stage')} that no arc shown touches."
        ] * bool(hidden)


def elasticity_text(value: float) -> str:
    """An elasticity to three decimals."""
    return "0" if not value else "<0.001" if value < 0.0005 else f"{value:.3f}"
