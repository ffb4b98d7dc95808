"""The options that commands share. Each group reaches its command as one object."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from loopdemog.cli.output import Output
from loopdemog.cli.source import Source

Given = dict[str, Any]
Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def bundle(name: str, build: Callable[..., Any], *parameters: Decorator) -> Decorator:
    """Add options to a command, and pass it `build(**their values)` as the argument `name`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**values: Any) -> Any:
            own = {key: values.pop(key) for key in keys}
            return command(**values, **{name: build(**own)})

        earlier = len(getattr(run, "__click_params__", ()))
        for parameter in reversed(parameters):
            parameter(run)
        keys = [each.name for each in vars(run)["__click_params__"][earlier:]]
        return run

    return decorate


def given(**values: Any) -> Given:
    """The options that were used, so that the library's own defaults apply to the others."""
    return {key: value for key, value in values.items() if value is not None and value != ()}


class Count(click.ParamType):
    """A whole number, which may be written 1e6 or 1,000,000."""

    name = "N"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        """The number."""
        text = re.sub(r",(?=\d{3}\b)", "", str(value))
        try:
            if text.isdecimal() or float(text).is_integer():
                return int(text if text.isdecimal() else float(text))
        except ValueError:
            pass
        self.fail(f"'{value}' is not a whole number.", param, ctx)


class Numbers(click.ParamType):
    """Numbers separated by commas."""

    name = "X,Y,..."

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> list[float]:
        """The numbers."""
        try:
            return [float(part) for part in value.split(",")]
        except ValueError:
            self.fail(f"'{value}' is not numbers separated by commas, such as 0.1,0.9.", param, ctx)


class Pair(click.ParamType):
    """Two things joined by "=", either of which may be a number."""

    def __init__(
        self, name: str, left: Callable[[str], Any] = str, right: Callable[[str], Any] = str
    ) -> None:
        self.name, self._left, self._right = name, left, right

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, Any]:
        """The two. Text may hold "=" too, so any number decides where to split."""
        left, sign, right = value.rpartition("=") if self._right is float else value.partition("=")
        try:
            if sign and left:
                return self._left(left.strip()), self._right(right.strip())
        except ValueError:
            pass
        self.fail(f"'{value}' does not have the form {self.name}.", param, ctx)


option = click.option
_SELECTION = Pair("COLUMN=VALUE")
_FILES = (
    click.argument("files", nargs=-1, metavar="FILE..."),
    option(
        "--where",
        type=_SELECTION,
        multiple=True,
        help="Use only the matrices with this label. Repeat for more columns, or more values.",
    ),
    option("--transpose", is_flag=True, help="The file has `from` in rows and `to` in columns."),
    option(
        "--encoding", metavar="NAME", help="A text file's encoding, if its names come out wrong."
    ),
    option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if it is in doubt."),
)
_ENVIRONMENT = (
    option(
        "--environment",
        metavar="FILE",
        help="A Markov chain of the environments, with the present state in columns.",
    ),
    option(
        "--environment-where",
        type=_SELECTION,
        multiple=True,
        help="Pick one chain out of several in that file.",
    ),
    option(
        "--transpose-environment", is_flag=True, help="The chain has the present state in rows."
    ),
    option(
        "--probabilities",
        type=Numbers(),
        help="Instead, how often each of independent years occurs.  [default: equally]",
    ),
    option(
        "--sequence", metavar="NAME,...", help="Instead, the years in a fixed order that repeats."
    ),
)
_EXAMPLE = option(
    "--example", metavar="NAME", help="Use a bundled model instead of a file; see `examples`."
)

files = bundle("source", Source, *_FILES)
populations = bundle("source", Source, *_FILES, *_ENVIRONMENT)
model = bundle("source", Source, _FILES[0], _EXAMPLE, *_FILES[1:], *_ENVIRONMENT)

SEED = option("--seed", type=Count(), help="Fixes the random numbers.  [default: 1]")
PROGRESS = option(
    "--progress/--no-progress",
    default=None,
    help="Show a bar on long runs.  [default: in a terminal]",
)
_SIMULATION = (
    option("--steps", type=Count(), help="Years to simulate. With --precision, the most to spend."),
    option(
        "--precision",
        type=float,
        metavar="X",
        help=(
            "Run until every elasticity's standard error is below this.  [default: 1e-4, unless "
            "--steps is given]"
        ),
    ),
    SEED,
    option(
        "--variance-reduction/--no-variance-reduction",
        default=None,
        help="Weight batches by control variates.  [default: on]",
    ),
    PROGRESS,
)
simulation = bundle(
    "run",
    given,
    *_SIMULATION,
    option(
        "--threads",
        type=Count(),
        help="The result does not depend on it.  [default: one for each core]",
    ),
)
simulation_on_workers = bundle("run", given, *_SIMULATION)

MAX_LOOPS = option("--max-loops", type=Count(), help="The most loops to list.  [default: 10000]")
COVERAGE = option(
    "--coverage",
    type=float,
    metavar="X",
    help="A search for the top loops stops when they carry this much.  [default: 0.99]",
)
BOUNDS = option(
    "--bounds/--no-bounds",
    default=None,
    help=(
        "Each loop's least and greatest value in any valid decomposition.  [default: where they "
        "differ and are cheap]"
    ),
)
PRIORITY = option(
    "--priority",
    metavar="LOOP",
    multiple=True,
    help="For greedy: peel this loop first. Repeatable.",
)
BASIS = option(
    "--basis",
    metavar="LOOP",
    multiple=True,
    help="For basis: one of the independent loops. Repeatable.",
)
_METHOD = (
    option(
        "--method",
        type=click.Choice(["lineage", "maxent", "greedy", "basis"]),
        help="How to split, where that is not unique.  [default: lineage]",
    ),
    BOUNDS,
    option(
        "--exclude",
        metavar="LOOP",
        multiple=True,
        help="Give a loop, such as 'seed>plant', no elasticity. Repeatable.",
    ),
    option(
        "--pin",
        type=Pair("LOOP=X", right=float),
        multiple=True,
        help="Give a loop this elasticity. Repeatable.",
    ),
    PRIORITY,
    BASIS,
    MAX_LOOPS,
    COVERAGE,
)
method = bundle("how", given, *_METHOD)
measure_and_method = bundle(
    "how",
    given,
    option(
        "--measure",
        metavar="S|A|M",
        help="Split E^S, the mean matrix's E^A or the megamatrix's E^M.  [default: S]",
    ),
    *_METHOD,
)

THROUGH = option(
    "--through",
    metavar="STAGE",
    multiple=True,
    help="The group of loops that visit this stage, or any of several.",
)
AVOIDING = option(
    "--avoiding", metavar="STAGE", multiple=True, help="The group of loops that do not."
)


def _groupings(group: tuple[str, ...], **stages: tuple[str, ...]) -> list[dict[str, Any]]:
    """The arguments for each call of `groups`."""
    return [{"by": by} for by in group] + ([given(**stages)] if any(stages.values()) else [])


groups = bundle(
    "groupings",
    _groupings,
    option(
        "--group",
        type=click.Choice(["length", "kind"]),
        multiple=True,
        help="Add totals by length, or by kind of reproduction. Repeatable.",
    ),
    THROUGH,
    AVOIDING,
)


def target(what: str, required: bool = False) -> Decorator:
    """The option -o, which reaches its command as `path`. `what` is its help."""
    return option("-o", "--output", "path", metavar="FILE", required=required, help=what)


def output(*extra_formats: str, plot: str | None = None, save: bool = True) -> Decorator:
    """How to deliver a result. `plot` says what --plot draws, if the command has it."""
    formats = click.Choice(["table", "json", "csv", *extra_formats])
    parameters = [
        option(
            "--format",
            "form",
            type=formats,
            default="table",
            help="What to print.  [default: table]",
        ),
        option(
            "--top",
            type=Count(),
            default=15,
            help="The most rows of a ranked list in the printed table.  [default: 15]",
        ),
        target("Also write the table as .csv or .xlsx, or the JSON as .json."),
    ]
    if save:
        parameters.append(
            option("--save", metavar="FILE", help="Also save the whole result, for loopdemog.load.")
        )
    if plot:
        parameters.append(
            option("--plot", metavar="FILE", help=f"Also plot {plot}, as .svg, .png or .pdf.")
        )
    return bundle("output", Output, *parameters)
