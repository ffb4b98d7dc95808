"""Putting each arc's label beside it, clear of stages, other labels and other arcs."""

from dataclasses import replace
from itertools import product

import numpy as np

from loopdemog.model.arrays import Floats
from loopdemog.views.diagrams.geometry import Box, distances, normals, section, text_size
from loopdemog.views.diagrams.layouts import head_size
from loopdemog.views.diagrams.scene import LABEL_SIZE, Scene

_PLACES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1)
_TOO_CROWDED = 40


def _is_straight(curve: Floats) -> bool:
    return bool(distances(curve)[-1] < 1.03 * np.hypot(*(curve[-1] - curve[0])))


def place_labels(scene: Scene) -> int:
    """Give the strokes their label boxes, widest first, and count those that found no room."""
    taken = [text.box for text in scene.texts]
    samples, reaches, owners = [], [], []
    for k, stroke in enumerate(scene.strokes):
        along = distances(stroke.curve)
        spots = np.arange(0, along[-1], 2.0)
        samples.append(np.column_stack([np.interp(spots, along, axis) for axis in stroke.curve.T]))
        head = head_size(stroke.width)
        reaches.append(np.where(spots > along[-1] - head, 0.36 * head, stroke.width / 2))
        owners.append(np.full(len(spots), k))
    points, reach, owner = map(np.concatenate, (samples, reaches, owners))
    middle = scene.corners.mean(axis=0)

    crowded = 0
    for k in sorted(range(len(scene.strokes)), key=lambda k: -scene.strokes[k].width):
        stroke = scene.strokes[k]
        if not stroke.label:
            continue
        size = np.array(text_size(stroke.label, LABEL_SIZE)) - (0, 2)
        length = distances(stroke.curve)[-1]
        curve = section(
            stroke.curve, 0, length - head_size(stroke.width) * _is_straight(stroke.curve)
        )
        sideways = normals(curve)
        options = []
        near = abs(points - curve.mean(axis=0)).max(axis=1) < length / 2 + size[0] + 40
        spots, margins, foreign = points[near], reach[near], owner[near] != k
        for rank, place in enumerate(_PLACES):
            at = round(place * (len(curve) - 1))
            for normal, further in product((sideways[at], -sideways[at]), (0, 6, 12)):
                away = stroke.width / 2 + 2 + further + abs(normal) @ size / 2
                box = Box(*(curve[at] + away * normal), *size)
                if any(box.overlaps(other, 2) for other in taken):
                    continue
                # On another arc the label is hard to read; near one, it may seem to be that arc's.
                cost = 10 * box.holds(spots, margins).sum() + 0.35 * rank + 1.2 * further
                cost += 0.5 * (box.holds(spots, margins + 6 + further) & foreign).sum()
                bend = curve[at] - (curve[0] + curve[-1]) / 2
                outside = (
                    bend
                    if np.hypot(*bend) > 2
                    else (0, 1)
                    if abs(normal[0]) < 0.01
                    else curve[at] - middle
                )
                options.append((cost + 0.5 * (normal @ outside < 0), box))
        cost, best = min(options, key=lambda option: option[0], default=(np.inf, None))
        if best is None or cost > _TOO_CROWDED:
            crowded += 1
            continue
        taken.append(best)
        scene.strokes[k] = replace(stroke, label_box=best)
    return crowded
