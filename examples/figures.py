"""The command line and the saving that the example scripts share."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure


def command_line(description: str, data: str | None = None) -> argparse.Namespace:
    """The output folder and, if `data` describes one, the path of the data."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    if data:
        parser.add_argument("data", type=Path, help=data)
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("figures"), help="the folder to write to"
    )
    return parser.parse_args()


def save(figure: Figure, path: Path) -> None:
    """Write a figure, and say so."""
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)
    print(f"Wrote {path}")
