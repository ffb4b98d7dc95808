"""The commands that rank loops."""

from typing import Any

import click

import loopdemog as ld
from loopdemog.cli import options
from loopdemog.cli.options import Given
from loopdemog.cli.output import Output
from loopdemog.cli.source import Source
from loopdemog.errors import LoopdemogError, located


@click.command()
@options.model
@options.simulation
@options.measure_and_method
@options.groups
@click.option("--split-kinds", is_flag=True, help="List loops apart by the kinds of their arcs.")
@options.output(plot="the loops")
def analyze(
    source: Source,
    run: Given,
    how: Given,
    groupings: list[Given],
    split_kinds: bool,
    output: Output,
) -> None:
    """Rank a model's loops by their elasticity.

    FILE is a table, a workbook, an R, NumPy, MATLAB or saved JSON file, or a matrix typed as
    '[0 2; .5 .8]'. Several files are several years. A LOOP is its stages in order: 'seed>plant'.
    """
    from loopdemog.studies.analysis import loop_rows
    from loopdemog.views.summaries import summary
    from loopdemog.views.summaries.loops import loop_table

    output.check(source.paths)
    views: Given = {}
    with source.opened() as model:
        result = ld.analyze(model, **run, **how)
        groups = [result.groups(**grouping) for grouping in groupings]
        if split_kinds:
            variants = result.split_by_kind()
            views = {
                "rows": loop_rows(variants),
                "summary": summary(result, output.top),
                "more": {"loops_by_kind": [loop.to_dict() for loop in variants]},
            }
            views["summary"].tables.append(loop_table(variants[: output.top], "Split by kind"))
    output.deliver(
        result, groups=groups, draw=lambda: ld.plot_loops(result, top=output.top), **views
    )


@click.command()
@options.model
@options.simulation
@options.bundle(
    "how",
    options.given,
    click.option(
        "--by",
        type=click.Choice(["method", "measure"]),
        help="Compare the methods, or E^S with E^A and E^M.  [default: method]",
    ),
    *(options.BOUNDS, options.PRIORITY, options.BASIS, options.MAX_LOOPS),
)
@options.output()
def compare(source: Source, run: Given, how: Given, output: Output) -> None:
    """Put methods, or measures of elasticity, side by side."""
    output.check(source.paths)
    with source.opened() as model:
        result = ld.compare(model, **run, **how)
    output.deliver(result)


@click.command()
@options.files
@click.option(
    "--tolerance",
    type=float,
    metavar="X",
    help="The imbalance to allow.  [default: what the rounding explains]",
)
@options.method
@options.groups
@options.output(plot="the loops")
def decompose(
    source: Source, tolerance: float | None, how: Given, groupings: list[Given], output: Output
) -> None:
    """Split a published table of elasticities among its loops."""
    output.check(source.paths)
    with source.opened() as table:
        result = ld.decompose(table, tolerance=tolerance, **how)
        groups = [result.groups(**grouping) for grouping in groupings]
    output.deliver(result, groups=groups, draw=lambda: ld.plot_loops(result, top=output.top))


@click.command()
@options.model
@options.bundle(
    "run",
    options.given,
    click.option("--steps", type=options.Count(), help="Years to trace.  [default: 1000000]"),
    *(options.SEED, options.PROGRESS),
)
@options.groups
@options.output(plot="the loops")
def trace(source: Source, run: Given, groupings: list[Given], output: Output) -> None:
    """Count loops along simulated lineages, on a graph of any size."""
    output.check(source.paths)
    with source.opened() as model:
        result = ld.trace(model, **run)
        groups = [result.groups(**grouping) for grouping in groupings]
    output.deliver(result, groups=groups, draw=lambda: ld.plot_loops(result, top=output.top))


@click.command()
@options.model
@options.output("latex")
def explain(source: Source, output: Output) -> None:
    """Work through a small model step by step.

    The rates may be symbols or formulas, as in '[0 f; p s]' or '[s*(1-g) f; s*g 0]'.
    """
    output.check(source.paths)
    subject = _numbers_or_symbols(source)
    with located(source.name):
        result = ld.explain(*subject)
    output.deliver(result)
    if output.form == "latex":
        click.echo(result.latex(), nl=False)


def _numbers_or_symbols(source: Source) -> tuple[Any, ...]:
    from loopdemog.io.symbols import read_symbolic

    try:
        return (source.model(),)
    except LoopdemogError as fault:
        plain = len(source.files) == 1 and not source.where and source.process() is None
        if not plain or fault.cause not in (
            "not a number",
            "not square",
            "no matrix",
            "names disagree",
        ):
            raise
        try:
            matrix, stages = read_symbolic(source.files[0], source.encoding)
        except LoopdemogError as other:
            raise (fault if other.cause == "no matrix" else other) from None
        return matrix.T if source.transpose else matrix, stages
