"""Telling which layout a sheet has."""

from loopdemog.io.entry import Entry
from loopdemog.io.tables.cells import Sheet
from loopdemog.io.tables.columns import find_table
from loopdemog.io.tables.grid import read_grids
from loopdemog.io.tables.long import read_long
from loopdemog.io.tables.stacked import read_stacked


def read_sheet(sheet: Sheet) -> list[Entry]:
    """The matrices of a sheet in any layout."""
    if table := find_table(sheet):
        entries = read_long(table) if table.is_long else read_stacked(table)
    else:
        entries = read_grids(sheet)
    return [entry.noting(*sheet.notes) for entry in entries]
