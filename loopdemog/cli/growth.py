"""The commands about growth rates, and about what variation does to them."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import loopdemog as ld
from loopdemog.cli import options
from loopdemog.cli.options import Given
from loopdemog.cli.output import Output, check_target
from loopdemog.cli.source import Source
from loopdemog.errors import LoopdemogError, located


@click.command()
@options.model
@options.simulation
@click.option("--habitats", is_flag=True, help="Also split E^S by environment.")
@click.option(
    "--perturbation",
    metavar="FILE",
    multiple=True,
    help=(
        "A change to the matrices, one for all years or one for each, whose effect to find. "
        "Repeatable."
    ),
)
@click.option("--megamatrix", metavar="FILE", help="Also write the megamatrix, as .csv or .xlsx.")
@options.output(plot="a heat map")
@click.option(
    "--plot-of",
    type=click.Choice(["S", "Smu", "Ssigma", "A", "M"]),
    default="S",
    help="Which elasticity to plot.  [default: S]",
)
def elasticities(
    source: Source,
    run: Given,
    habitats: bool,
    perturbation: tuple[str, ...],
    megamatrix: str | None,
    output: Output,
    plot_of: str,
) -> None:
    """Give λ_S, λ_M and λ_A, and each arc's elasticities."""
    from loopdemog.io.read import read_numbers

    output.check([*source.paths, *perturbation])
    if megamatrix is not None:
        check_target(megamatrix, ("csv", "xlsx"), [*source.paths, *perturbation])
    stems = [Path(path).stem for path in perturbation]
    names = stems if len(set(stems)) == len(stems) else perturbation
    changes = {
        name: read_numbers(path, **source.spelling)
        for name, path in zip(names, perturbation, strict=True)
    }
    with source.opened() as model:
        result = ld.stochastic_elasticity(model, habitats=habitats, perturbations=changes, **run)
        if megamatrix is not None:
            pairs = [f"{year}: {stage}" for year in model.environments for stage in model.stages]
            ld.export(ld.Model(ld.megamatrix(model), pairs), megamatrix)
    output.deliver(result, draw=lambda: ld.plot_elasticity(result, measure=plot_of))


@click.command()
@options.model
@options.output()
def eigen(source: Source, output: Output) -> None:
    """Give the mean matrix's eigenvectors, R0 and generation times."""
    output.check(source.paths)
    with source.opened() as model:
        result = ld.eigen_analysis(model)
    output.deliver(result)


@click.command()
@options.model
@click.option(
    "--sd", metavar="FILE", help="Each rate's standard deviation, when FILE is the mean matrix."
)
@click.option(
    "--covariance",
    metavar="FILE",
    help="Instead, the n² × n² covariances of the cells, read row by row.",
)
@click.option(
    "--serial-correlation",
    type=float,
    default=0.0,
    metavar="X",
    help="With either: the correlation between successive years.",
)
@click.option(
    "--lagged-covariance",
    metavar="FILE",
    multiple=True,
    help="Instead, the covariances at a lag of 1; repeat for 2, 3, ...",
)
@options.output()
def small_noise(
    source: Source,
    sd: str | None,
    covariance: str | None,
    serial_correlation: float,
    lagged_covariance: tuple[str, ...],
    output: Output,
) -> None:
    """Approximate log λ_S by its small-noise terms."""
    from loopdemog.io.read import read_numbers

    output.check([*source.paths, *filter(None, (sd, covariance)), *lagged_covariance])
    moments = {
        name: read_numbers(path, **source.spelling)
        for name, path in options.given(sd=sd, covariance=covariance).items()
    }
    lagged = [read_numbers(path, **source.spelling) for path in lagged_covariance]
    with source.opened() as model:
        result = ld.small_noise(
            model, serial_correlation=serial_correlation, lagged_covariances=lagged, **moments
        )
    output.deliver(result)


@click.command()
@options.model
@options.simulation
@options.output()
def variability(source: Source, run: Given, output: Output) -> None:
    """Give each loop's β, and predict which gain from variation."""
    output.check(source.paths)
    with source.opened() as model:
        result = ld.loop_variability(model, **run)
    output.deliver(result)


@click.command()
@options.model
@click.option(
    "--values",
    type=options.Numbers(),
    help="The parameter's values.  [default: even steps over its range]",
)
@click.option(
    "--autocorrelation",
    is_flag=True,
    help="Sweep the environment's autocorrelation instead of the variation.",
)
@click.option(
    "--frequency",
    metavar="NAME",
    help="Instead, sweep how often this environment occurs, in independent years.",
)
@click.option(
    "--chain",
    type=options.Pair("X=FILE", left=float),
    multiple=True,
    help="Instead, sweep linearly between chains known at some values. Give two or more.",
)
@click.option(
    "--swap", is_flag=True, help="Repeat the sweep with each rate swapped between the two years."
)
@options.simulation
@options.output(plot="the sweep")
@click.option(
    "--plot-of",
    type=click.Choice(["loops", "arcs", "mean", "growth"]),
    default="loops",
    help="Loops, E^S, E^Sμ or growth rates.  [default: loops]",
)
def sweep(
    source: Source,
    values: list[float] | None,
    autocorrelation: bool,
    frequency: str | None,
    chain: tuple[tuple[float, str], ...],
    swap: bool,
    run: Given,
    output: Output,
    plot_of: str,
) -> None:
    """Scale the variation from 0 to 1, and find where ranks reverse."""
    if autocorrelation + (frequency is not None) + bool(chain) + swap > 1:
        raise LoopdemogError("give only one of --autocorrelation, --frequency, --chain and --swap.")
    output.check([*source.paths, *(path for _, path in chain)])
    chains = {value: source.chain(path) for value, path in chain}
    result: Any
    with source.opened() as model:
        if swap:
            result = ld.swap_check(model, values, **run)
        elif frequency is not None:
            family = partial(ld.with_frequency, model, frequency)
            result = ld.sweep(
                family, values or [k / 20 for k in range(1, 20)], parameter="frequency", **run
            )
        elif chains:
            low, high = min(chains), max(chains)
            values = values or [low + (high - low) * k / 10 for k in range(10)] + [high]
            result = ld.sweep(
                partial(ld.with_chain_between, model, chains), values, parameter="chain", **run
            )
        else:
            result = ld.sweep(
                model, values, parameter="autocorrelation" if autocorrelation else None, **run
            )
    output.deliver(
        result, draw=lambda: ld.plot_sweep(result.original if swap else result, of=plot_of)
    )


@click.command()
@options.populations
@click.option(
    "--each-matrix", is_flag=True, help="Every matrix is a population: the ordinary LTRE."
)
@options.bundle(
    "design",
    options.given,
    click.option(
        "--reference",
        metavar="NAME",
        help="The population to compare with.  [default: the yearly mean]",
    ),
    click.option(
        "--years",
        type=click.Choice(["same", "shared", "position"]),
        help=(
            "If years differ: refuse, keep those in common, or pair them in order.  [default: same]"
        ),
    ),
    click.option(
        "--nodes", type=options.Count(), help="The points of the exact integral.  [default: 12]"
    ),
)
@click.option(
    "--covariate",
    metavar="FILE",
    help="A table of each population's name and a number, to regress contributions on.",
)
@click.option(
    "--by",
    type=click.Choice(["population", "component", "habitat", "element", "loop", "regression"]),
    default="population",
    help="Which table to give.  [default: population]",
)
@options.simulation
@options.output(plot="the contributions")
@click.option(
    "--plot-of",
    type=click.Choice(["component", "loop"]),
    help="[default: as --by, or else component]",
)
def ltre(
    source: Source,
    each_matrix: bool,
    design: Given,
    covariate: str | None,
    by: str,
    run: Given,
    output: Output,
    plot_of: str | None,
) -> None:
    """Explain why populations differ in growth.

    Any label column but `year` or `environment` tells the populations apart.
    """
    from loopdemog.io.covariate import read_covariate
    from loopdemog.views.summaries.populations import ltre_summary

    output.check([*source.paths, *filter(None, [covariate])])
    if by == "regression" and covariate is None:
        raise LoopdemogError("--by regression needs --covariate.")
    values = None if covariate is None else read_covariate(covariate, **source.spelling)
    models = source.populations(each_matrix)
    with located(source.name):
        if len(models) < 2:
            raise LoopdemogError(
                "it holds fewer than two populations. Add a column such as `population`, or pass "
                "--each-matrix if each matrix is one."
            )
        result = ld.ltre(models, covariate=values, **design, **run)
    output.deliver(
        result,
        rows=result._rows(by),
        summary=ltre_summary(result, output.top, by),
        draw=lambda: ld.plot_ltre(result, by=plot_of or ("loop" if by == "loop" else "component")),
    )
