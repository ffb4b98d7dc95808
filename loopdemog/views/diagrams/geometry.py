"""Boxes, curves and the size of text. Lengths are in points, and y runs upward."""

import textwrap
import unicodedata
from dataclasses import dataclass

import numpy as np

from loopdemog.model.arrays import Floats

SAMPLES = 97
LINE_SPACING = 1.2


@dataclass(frozen=True)
class Box:
    """A rectangle, by its centre and size."""

    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> Floats:
        """As (x, y)."""
        return np.array([self.x, self.y])

    @property
    def corners(self) -> Floats:
        """The lower left and the upper right."""
        return self.centre + np.outer([-0.5, 0.5], [self.width, self.height])

    def holds(self, points: Floats, margin: float | Floats = 0.0) -> np.ndarray:
        """Which of some points [..., 2] are inside, or within `margin` of it."""
        gaps = abs(points - self.centre) - [self.width / 2, self.height / 2]
        return gaps.max(axis=-1) < margin

    def overlaps(self, other: "Box", margin: float = 0.0) -> bool:
        """Whether the two come within `margin` of each other."""
        across = abs(self.x - other.x) - (self.width + other.width) / 2
        return max(across, abs(self.y - other.y) - (self.height + other.height) / 2) < margin


def text_size(text: str, size: float) -> tuple[float, float]:
    """A generous guess at the width and height of lines of sans-serif text."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%→—":
            return 1.0
        return 0.34 if letter in " .,:;'|!ijlftI()" else 0.72 if letter.isupper() else 0.6

    lines = text.split("\n")
    return size * max(sum(map(width, line)) for line in lines), size * LINE_SPACING * len(lines)


def wrapped(text: str, letters: int) -> str:
    """Text broken into lines at its spaces."""
    return "\n".join(textwrap.wrap(text, letters, break_long_words=False, break_on_hyphens=False))


def bezier(*controls: Floats | tuple[float, float]) -> Floats:
    """Points along the cubic curve with these four control points."""
    t = np.linspace(0, 1, SAMPLES)[:, None]
    weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3)
    return np.sum([w * np.asarray(c) for w, c in zip(weights, controls, strict=True)], axis=0)


def distances(curve: Floats) -> Floats:
    """How far along a curve each of its points is."""
    return np.append(0, np.cumsum(np.hypot(*np.diff(curve, axis=0).T)))


def section(curve: Floats, start: float, end: float) -> Floats:
    """The part of a curve between two distances along it, at even intervals."""
    along, wanted = distances(curve), np.linspace(start, end, SAMPLES)
    return np.column_stack([np.interp(wanted, along, axis) for axis in curve.T])


def between(curve: Floats, origin: Box, target: Box) -> Floats:
    """The part of a curve after it leaves one box and before it enters another."""
    along = distances(curve)
    fine = np.linspace(0, along[-1], 600)
    points = np.column_stack([np.interp(fine, along, axis) for axis in curve.T])
    start = fine[np.argmin(origin.holds(points))]
    end = fine[::-1][np.argmin(target.holds(points[::-1], 1.0))]
    return section(curve, start, end)


def normals(curve: Floats) -> Floats:
    """The unit vector to the left of each point."""
    tangents = np.gradient(curve, axis=0, edge_order=2)
    return tangents[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*tangents.T), 1e-9)[:, None]


def spline(curve: Floats) -> Floats:
    """The control points of a chain of cubic curves that follows a curve."""
    stride = (SAMPLES - 1) // 8
    knots = curve[::stride]
    handles = np.gradient(curve, axis=0, edge_order=2)[::stride] * stride / 3
    pieces = np.stack([knots[:-1] + handles[:-1], knots[1:] - handles[1:], knots[1:]], axis=1)
    return np.vstack([knots[:1], pieces.reshape(-1, 2)])
