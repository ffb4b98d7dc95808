"""Reading a grid whose rates may be symbols."""

from typing import Any

from loopdemog.errors import LoopdemogError, located
from loopdemog.io import files
from loopdemog.io.files import PathLike
from loopdemog.io.read import is_typed, name_of
from loopdemog.io.tables.cells import DASHES, Row
from loopdemog.io.tables.names import same_name
from loopdemog.io.tables.text import SEPARATORS, decoded, split_rows, typed_matrices
from loopdemog.io.tables.workbook import worksheets
from loopdemog.model.expressions import symbolic_matrix
from loopdemog.model.matrices import Names, check_names_agree

_CORNERS = ("stage", "stages", "to")


def read_symbolic(source: PathLike, encoding: str | None = None) -> tuple[Any, Names]:
    """The sympy matrix and the stages of a grid in a text file or a workbook, or typed out."""
    with located(name_of([source])):
        data = str(source).encode() if is_typed(source) else files.read_bytes(source)
        if data.startswith(b"PK\x03\x04"):
            files.zip_members(data)
            readings = [
                rows for rows in worksheets(data).values() if rows and any(r.filled for r in rows)
            ]
            readings = readings if len(readings) == 1 else []
        else:
            text = decoded(data, encoding)[0]
            text = "\n".join((typed_matrices(text) or {"": text}).values())
            readings = [list(split_rows(text, separator)) for separator in SEPARATORS]
        # Any separator that a line lacks leaves it one cell, so try those that split it first.
        readings.sort(key=lambda rows: all(len(row.cells) < 2 for row in rows))
        if (grid := next(filter(None, map(_square, readings)), None)) is None:
            raise LoopdemogError("there is no single square grid of rates in it.", "no matrix")
        return symbolic_matrix(*grid)


def _square(rows: list[Row]) -> tuple[list[list[str]], list[str] | None] | None:
    """The cells and the names, if the rows make a square with or without a border of names."""
    rows = [row for row in rows if row.filled]
    width = max((row.filled[-1] + 1 for row in rows), default=0)
    while width > 1 and len(rows) > width and len(rows[0].filled) == 1:
        rows = rows[1:]  # a title
    while width > 1 and len(rows) > width and len(rows[-1].filled) == 1:
        rows = rows[:-1]  # a note
    cells = [[row[column] for column in range(width)] for row in rows]
    top, side = cells[0] if cells else [], [row[0] for row in cells]
    names: list[str] | None = None
    distinct = len(set(side[1:])) == width - 1 > 1 and "0" not in side[2:]
    is_corner = bool(top) and top[0].casefold() in _CORNERS
    mirrored = all(map(same_name, side[1:], top[1:]))
    if len(cells) == width > 1 and (
        is_corner or (mirrored and distinct and not top[0].isdecimal())
    ):
        check_names_agree(
            side[1:], [s if same_name(s, t) else t for s, t in zip(side[1:], top[1:], strict=True)]
        )
        names, cells = side[1:], [row[1:] for row in cells[1:]]
    elif len(cells) == width and not top[-1] and all(map(same_name, side[1:], top)) and distinct:
        names, cells = side[1:], [row[1:] for row in cells[1:]]  # a header without a corner
    elif len(cells) == width + 1 > 2:
        names, cells = top, cells[1:]
    elif len(cells) == width - 1 > 1:
        names, cells = side, [row[1:] for row in cells]
    misplaced_header = any(word.casefold() in _CORNERS for word in (*(names or ()), *top[1:]))
    if not cells or len(cells) != len(cells[0]) or misplaced_header:
        return None
    if any(len(row.cells) < width for row in rows[names is not None :]):
        return None
    return [["0" if not cell or cell in DASHES else cell for cell in row] for row in cells], names
