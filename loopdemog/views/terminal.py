"""Summaries as text. Everything goes to rich as plain Text, so that no name is read as markup."""

import shutil
from io import StringIO
from typing import IO

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from loopdemog.views.style import printable
from loopdemog.views.summaries.content import Summary, Table

_PROSE_WIDTH = 100
_UNLIMITED = 100_000


def print_summary(summary: Summary, file: IO[str]) -> None:
    """Write a summary. Cells wrap to fit a terminal, but never in a file or a pipe."""
    terminal = file.isatty()
    width = shutil.get_terminal_size().columns if terminal else _UNLIMITED
    console = Console(
        file=file, width=width, force_terminal=terminal, force_jupyter=False, highlight=False
    )
    with console.capture() as capture:
        _layout(summary, console, min(width, _PROSE_WIDTH))
    file.write("".join(line.rstrip(" ") + "\n" for line in capture.get().splitlines()))


def as_text(summary: Summary) -> str:
    """A summary as plain text."""
    text = StringIO()
    print_summary(summary, text)
    return text.getvalue().rstrip("\n")


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _layout(summary: Summary, console: Console, prose: int) -> None:
    console.print(_text(summary.title, "bold"))
    if summary.facts:
        facts = RichTable.grid(padding=(0, 2))
        for name, value in summary.facts.items():
            facts.add_row(_text(name, "dim"), _text(value))
        console.print(facts)
    for table in summary.tables:
        console.print()
        title, _, text = table.caption.partition("\n")
        for line, style in ((title, "bold"), (text, "")):
            if line:
                console.print(_text(line, style), width=prose)
        console.print(_table(table) if table.headings else Padding(_table(table), (0, 0, 0, 3)))
    if summary.remarks:
        console.print()
        for remark in summary.remarks:
            console.print(_text(remark), soft_wrap=not console.is_terminal)


def _table(table: Table) -> RichTable:
    result = RichTable(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        show_header=bool(table.headings),
        collapse_padding=True,
    )
    for k, numeric in enumerate(table.numeric):
        heading = table.headings[k] if table.headings else ""
        # A number is never cut or folded; its heading may wrap above it.
        least = max((len(row[k]) for row in table.rows), default=0) if numeric else None
        result.add_column(
            _text(heading), justify="right" if numeric else "left", overflow="fold", min_width=least
        )
    for row in table.rows:
        result.add_row(*map(_text, row))
    return result
