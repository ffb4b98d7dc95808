"""All of COMPADRE 5.0.1."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import Rows, process


def compadre(data: Path) -> Rows:
    """Whole processes, so the batches include loading from the cache."""
    file = data / "r" / "COMPADRE_v.5.0.1.RData"
    if not file.exists():
        return
    with TemporaryDirectory() as folder:
        batch = ["-m", "loopdemog", "batch", str(file), "-o", f"{folder}/rows.csv"]
        load = ["-c", f"import loopdemog as ld; ld.read_database({str(file)!r})"]
        for name, arguments, target in (
            ("First load", load, ""),
            ("Second load", load, "2"),
            ("9,121 matrices", batch, "60"),
            ("737 populations", [*batch, "--populations"], "120"),
        ):
            elapsed, peak = process(*arguments, variables={"LOOPDEMOG_CACHE": folder})
            yield {
                "Task": name,
                "Seconds": f"{elapsed:.1f}",
                "Target": target,
                "Largest process, MB": f"{peak:.0f}",
            }
