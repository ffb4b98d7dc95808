"""The models that are timed."""

from pathlib import Path

import numpy as np

import loopdemog as ld


def dense(stages: int, years: int) -> ld.Model:
    """Every arc present, with random rates."""
    return ld.Model(np.random.default_rng(0).random((years, stages, stages)))


def leslie(ages: int, years: int) -> ld.Model:
    """Reproduction from age 6 on, and survival of about 0.9."""
    random, matrices = np.random.default_rng(0), np.zeros((years, ages, ages))
    matrices[:, 0, 5:] = random.uniform(0, 0.3, (years, ages - 5))
    matrices[:, np.arange(1, ages), np.arange(ages - 1)] = random.uniform(
        0.85, 0.99, (years, ages - 1)
    )
    return ld.Model(matrices)


def smooth_kernel(stages: int) -> ld.Model:
    """A discretised integral projection kernel, with growth and recruitment."""
    new, old = np.linspace(0, 1, stages)[:, None], np.linspace(0, 1, stages)
    growth = np.exp(-((new - 0.15 - 0.75 * old) ** 2) / 0.02)
    recruits = np.exp(-((new - 0.1) ** 2) / 0.01)
    return ld.Model(
        growth / growth.sum(axis=0) * (0.5 + 0.4 * old) + recruits / recruits.sum() * 2 * old**2
    )


def published(data: Path) -> dict[str, ld.Model]:
    """Ardisia and Hudsonia, if the data are there."""
    if not data.is_dir():
        return {}
    return {
        "Ardisia": ld.read(data / "ardisia.csv", data / "ardisia-hurricane-0.081.csv"),
        "Hudsonia": ld.read(data / "hudsonia.csv"),
    }
