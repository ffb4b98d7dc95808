"""Whole processes, from the command line."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.timing import Rows, process


def processes(data: Path) -> Rows:
    """With a warm cache, and then the first run of all."""
    commands = {"`--help`": (["--help"], 0.3), "Teasel": (["analyze", "--example", "teasel"], 1)}
    if data.is_dir():
        files = [
            str(data / "ardisia.csv"),
            "--environment",
            str(data / "ardisia-hurricane-0.081.csv"),
        ]
        commands["Ardisia"] = (["analyze", *files], 2)
    for name, (arguments, target) in commands.items():
        times = [process("-m", "loopdemog", *arguments)[0] for _ in range(8)]
        yield {"Process": name, "Seconds": f"{median(times[1:]):.2f}", "Target": f"{target}"}
    with TemporaryDirectory() as empty:
        first, _ = process(
            "-m",
            "loopdemog",
            "analyze",
            "--example",
            "oilseed-rape",
            variables={"NUMBA_CACHE_DIR": empty},
        )
    yield {
        "Process": "First simulation, with compilation",
        "Seconds": f"{first:.1f}",
        "Target": "15",
    }
