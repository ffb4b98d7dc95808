"""What surrounds a sheet's grids: captions on their axes, and empty columns between them."""

import re
from dataclasses import replace
from itertools import groupby

from loopdemog.io.entry import FROM_IN_ROWS
from loopdemog.io.tables.cells import Row, Sheet

_CAPTION = re.compile(
    r"(from|to)( (stage|class|state)s?)?( \(?t( ?\+ ?1)?\)?)? ?[:→↓]?", re.IGNORECASE
)
_CORNER = re.compile(r"from ?[/\\] ?to", re.IGNORECASE)


def without_captions(sheet: Sheet) -> list[Row]:
    """The rows with any "From" and "To" blanked. A note says if those put `from` in rows."""
    captions = [
        (row, c, match[1].casefold())
        for row in sheet.rows
        for c in row.filled
        if (match := _CAPTION.fullmatch(row[c]))
    ]
    if len({word for _, _, word in captions}) < 2:
        captions = []
    above = (word for row, c, word in captions if not row.numbers and c == row.filled[-1] > 0)
    beside = (word for row, _, word in captions if row.numbers)
    corners = (row[row.filled[0]] for row in sheet.rows if row.filled)
    if "to" in above or "from" in beside or any(map(_CORNER.fullmatch, corners)):
        sheet.notes.append(FROM_IN_ROWS)
    blanked = {(row.number, c) for row, c, _ in captions}
    touched = {number for number, _ in blanked}
    return [
        Row(row.number, ["" if (row.number, c) in blanked else x for c, x in enumerate(row.cells)])
        if row.number in touched
        else row
        for row in sheet.rows
    ]


def panels(sheet: Sheet) -> list[Sheet]:
    """The sheet cut at its empty columns. Each piece keeps its place, with blanks to its left."""
    used = {c for row in sheet.rows for c in row.filled}
    runs = [
        list(run)
        for is_used, run in groupby(range(max(used, default=0) + 1), used.__contains__)
        if is_used
    ]
    return [
        replace(
            sheet,
            rows=[Row(row.number, [""] * run[0] + [row[c] for c in run]) for row in sheet.rows],
            notes=[],
        )
        for run in runs
    ]
