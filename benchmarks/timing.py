"""Timing calls and whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from statistics import median
from typing import TypeAlias

Rows: TypeAlias = Iterator[dict[str, str]]


def seconds(*calls: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median time of each call. They take turns, so that a busy spell slows all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds + 1):
        for call, record in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            record.append(time.perf_counter() - start)
    return [median(record[1:]) for record in times]  # the first round loads and compiles


def process(*arguments: str, variables: Mapping[str, str] | None = None) -> tuple[float, float]:
    """The seconds and the peak megabytes of a Python process, or of its largest child."""
    # A child's peak starts from its parent's size, so a small process starts the one measured.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", launcher, sys.executable, *arguments]
    # An installed package has its bytecode, so let a checkout have it too.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(variables or {})}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e6 if sys.platform == "darwin" else 1e3)
