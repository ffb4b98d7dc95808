"""The long layout: a row for each arc."""

from itertools import pairwise

import numpy as np

from loopdemog.errors import LoopdemogError, located
from loopdemog.io.entry import Entry, is_year
from loopdemog.io.tables.cells import Numbers, Row
from loopdemog.io.tables.columns import VALUE_WORDS, Key, Table, kind_of, label_columns, labels_of
from loopdemog.limits import MAX_CELLS, check_limit, check_model_size
from loopdemog.model.matrices import rate_fault


def read_long(table: Table) -> list[Entry]:
    """Label columns, `from`, `to`, `value` and optionally `kind`. Absent arcs are 0."""
    source, to, value = (table.column(*words) or 0 for words in (["from"], ["to"], VALUE_WORDS))
    kind = table.column("kind")
    labels = label_columns(table, [source, to, value, kind])
    spelling = _stage_spellings(table, source, to)
    order = _stage_order(table, source, to, spelling)
    read = Numbers(table.sheet, table.values(value))

    blocks: dict[Key, list[Row]] = {}
    stages_of: dict[Key, set[str]] = {}
    separates = [not is_year(table.words[c]) for c in labels]

    def model_of(key: Key) -> Key:
        return tuple(cell for cell, does in zip(key, separates, strict=True) if does)

    for row in table.rows:
        table.sheet.check_width(row, len(table.words) - 1)
        if blank := [
            c
            for c in (source, to, *labels)
            if not row[c] and (c not in labels or is_year(table.words[c]))
        ]:
            place = table.sheet.place(row, blank[0])
            raise LoopdemogError(f"{place}: `{table.header[blank[0]]}` is blank. Fill it in.")
        key = tuple(row[c] for c in labels)
        blocks.setdefault(key, []).append(row)
        stages_of.setdefault(model_of(key), set()).update(spelling[row[c]] for c in (source, to))
    check_model_size(max(map(len, stages_of.values())))
    check_limit(
        "matrix cells", sum(len(stages_of[model_of(key)]) ** 2 for key in blocks), MAX_CELLS
    )

    def matrix(rows: list[Row], stages: list[str]) -> dict[str, np.ndarray]:
        number = {name: k for k, name in enumerate(stages)}
        arrays: dict[str, np.ndarray] = {}
        given: dict[tuple[str, int, int], Row] = {}
        for row in rows:
            part = kind_of(table, row, kind, "" if kind is None else row[kind])
            cell = number[spelling[row[to]]], number[spelling[row[source]]]
            if (earlier := given.setdefault((part, *cell), row)) is not row:
                raise LoopdemogError(
                    f"{table.sheet.place(row)} gives the arc '{row[source]}' → '{row[to]}' again, "
                    f"after {table.sheet.place(earlier)}. Remove one, or tell them apart by "
                    "year or kind.",
                    "repeated arc",
                )
            rate = read(row, value, blank_is_zero=False)
            if not 0 <= rate < np.inf:
                with located(table.sheet.place(row, value)):
                    raise rate_fault(rate, row[source], row[to])
            if part not in arrays:
                arrays[part] = np.zeros((len(stages), len(stages)))
            arrays[part][cell] = rate
        return arrays

    entries = []
    for key, rows in blocks.items():
        stages = sorted(stages_of[model_of(key)], key=order.__getitem__)
        try:
            entries.append(
                Entry(labels_of(table, labels, key), matrix(rows, stages), tuple(stages))
            )
        except LoopdemogError as error:
            entries.append(Entry(labels_of(table, labels, key), fault=error))
    return entries


def _stage_spellings(table: Table, source: int, to: int) -> dict[str, str]:
    """Names that differ only in letter case are one stage, unless each is both a from and a to."""
    leaving, entering = dict.fromkeys(table.values(source)), dict.fromkeys(table.values(to))
    first: dict[str, str] = {}
    spelling = {}
    for name in {**leaving, **entering}:
        usual = first.setdefault(name.casefold(), name)
        both_complete = all(n in leaving and n in entering for n in (name, usual))
        spelling[name] = name if both_complete else usual
        if name != usual:
            verdict = "two stages" if both_complete else "one stage"
            table.sheet.notes.append(f"'{usual}' and '{name}' were taken as {verdict}.")
    return spelling


def _stage_order(table: Table, source: int, to: int, spelling: dict[str, str]) -> dict[str, float]:
    """Numbers in their own order; other names as the column that the rows follow first has them."""
    if all(name.isdecimal() for name in spelling):
        return {name: float(name) for name in spelling}
    columns = sorted(
        map(table.values, (source, to)), key=lambda c: sum(a != b for a, b in pairwise(c))
    )
    names = dict.fromkeys(spelling[name] for column in columns for name in column)
    return {name: position for position, name in enumerate(names)}
