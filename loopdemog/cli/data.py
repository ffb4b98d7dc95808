"""The commands about files and databases."""

from collections import Counter

import click

import loopdemog as ld
from loopdemog.cli import options
from loopdemog.cli.options import Given
from loopdemog.cli.output import Output, check_target, warn
from loopdemog.cli.source import Source
from loopdemog.errors import located


@click.command("list")
@options.files
@click.option(
    "--column",
    multiple=True,
    metavar="NAME",
    help="Show this column. Repeatable.  [default: those that identify a matrix]",
)
@click.option("--all-columns", is_flag=True, help="Show every column.")
@options.output(save=False)
def list_matrices(
    source: Source, column: tuple[str, ...], all_columns: bool, output: Output
) -> None:
    """List a file's matrices, with the labels that --where takes."""
    from loopdemog.studies.result import FORMAT_VERSION
    from loopdemog.views.summaries.content import Summary, not_shown, table

    output.check(source.paths)
    database = source.database()
    rows = database._rows(database.columns if all_columns else column or database._identifiers)
    rest = not_shown(rows, output.top, "row")
    output.write(
        lambda: rows,
        lambda: {"format_version": FORMAT_VERSION, "matrices": rows},
        lambda: [
            Summary(
                database.name, {"Matrices": f"{len(rows):,}"}, [table(rows[: output.top])], rest
            )
        ],
    )


@click.command()
@options.files
@options.target("The table to write: .csv or .xlsx.", required=True)
@options.bundle(
    "plan",
    options.given,
    click.option(
        "--populations",
        is_flag=True,
        help="A row for each population, with its years joined, instead of for each matrix.",
    ),
    click.option(
        "--min-years",
        type=options.Count(),
        help="Leave out populations with fewer.  [default: 3 in COMPADRE, else 1]",
    ),
    click.option(
        "--workers", type=options.Count(), help="Processes to use.  [default: one for each core]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Instead, run on this Dask scheduler."),
    click.option(
        "--restart", is_flag=True, help="Discard an interrupted run, instead of resuming it."
    ),
    *(options.MAX_LOOPS, options.COVERAGE),
)
@options.simulation_on_workers
def batch(source: Source, path: str, plan: Given, run: Given) -> None:
    """Analyse every matrix or population of a database.

    The table grows as the work goes on. After an interruption, the same command resumes it.
    """
    check_target(path, ("csv", "xlsx"), source.paths)
    table = ld.batch(source.database(), path, **plan, **run)
    statuses = ", ".join(f"{n:,} {status}" for status, n in Counter(table["status"]).most_common())
    click.echo(f"Wrote {path}: {statuses}.", err=True)


@click.command()
@options.model
@options.target(".json holds the whole model; .csv and .xlsx hold its matrices.", required=True)
def convert(source: Source, path: str) -> None:
    """Write a model as JSON, CSV or a workbook."""
    check_target(path, ("json", "csv", "xlsx"), source.paths)
    model = source.model()
    warn(model.notes)
    with located(path):
        (ld.save if path.lower().endswith(".json") else ld.export)(model, path)
    click.echo(f"Wrote {path}.", err=True)


@click.command()
def examples() -> None:
    """List the bundled models, with their sources."""
    for name, description in ld.examples().items():
        click.echo(f"{name}: {description}.\n    {ld.example(name).metadata['citation']}")
