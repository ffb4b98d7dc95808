"""Plots. Each draws on matplotlib axes and returns them, for restyling."""

from io import BytesIO
from typing import Any

import numpy as np

from loopdemog.errors import LoopdemogError
from loopdemog.io.files import PathLike, format_of, write_bytes
from loopdemog.limits import whole_number
from loopdemog.loops.loop import label
from loopdemog.studies.analysis import Analysis
from loopdemog.studies.elasticity import StochasticElasticity
from loopdemog.studies.ltre import LTRE
from loopdemog.studies.ltre.results import COMPONENTS
from loopdemog.studies.sweep import Sweep
from loopdemog.studies.trace import Tracing
from loopdemog.views.style import INK, MUTED, PALETTES, brief, choice, printable

FORMATS = ("svg", "png", "pdf")
_COLOURS = PALETTES["colour"]
_MEASURES = {
    "S": ("elasticity", "$E^S$"),
    "Smu": ("elasticity_mean", r"$E^{S\mu}$"),
    "Ssigma": ("elasticity_sd", r"$E^{S\sigma}$"),
    "A": ("elasticity_a", "$E^A$"),
    "M": ("elasticity_m", "$E^M$"),
}


def _literal(text: str) -> str:
    """Text in which matplotlib finds no mathematics."""
    return printable(text).replace("$", r"\$")


def _expect(result: object, *kinds: type) -> None:
    if not isinstance(result, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise LoopdemogError(
            f"this plot needs a result of the type {wanted}, not {type(result).__name__}."
        )


def _axes(ax: Any, width: float, height: float) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _legend(ax: Any, entries: list[tuple[Any, str]], **options: Any) -> None:
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        frameon=False,
        fontsize="small",
        **options,
    )
    for text, (_, meaning) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(meaning)  # given directly, a name that starts with "_" would be dropped


def write_plot(ax: Any, path: PathLike) -> None:
    """Save the figure of some axes as .svg, .png or .pdf. The write is atomic."""
    picture = BytesIO()
    ax.figure.savefig(picture, format=format_of(path, FORMATS), dpi=200, bbox_inches="tight")
    write_bytes(path, picture.getvalue())


def plot_loops(result: Analysis | Tracing, ax: Any = None, *, top: int = 12) -> Any:
    """The top loops' elasticities, with two standard errors each way, and any bounds.

    Args:
        result: An `Analysis` or a `Tracing`.
        ax: The axes to draw on; the default is a new figure.
        top: How many loops.
    """
    _expect(result, Analysis, Tracing)
    loops = result.loops[: whole_number("top", top, 1, 500)]
    names = [_literal(brief(loop.label)) for loop in loops]
    ax = _axes(ax, 4 + 0.075 * max(map(len, names)), 1.3 + 0.3 * len(loops))
    rows, values = np.arange(len(loops)), [loop.elasticity for loop in loops]
    entries = []
    if any((loop.max or 0) - (loop.min or 0) > 1e-12 for loop in loops):
        lows, highs = np.array([(loop.min, loop.max) for loop in loops]).T
        bars = ax.barh(
            rows,
            highs - lows,
            0.55,
            lows,
            color=MUTED["colour"],
            alpha=0.6,
            edgecolor=MUTED["colour"],
        )
        entries.append((bars, "range over all valid decompositions"))
    else:
        ax.hlines(rows, 0, values, color=MUTED["colour"], linewidth=1)
    errors = [2 * loop.se for loop in loops]
    points = ax.errorbar(
        values,
        rows,
        xerr=errors if any(errors) else None,
        fmt="o",
        color=_COLOURS[0],
        ecolor=INK,
        capsize=4,
        markersize=5,
    )
    entries.append(
        (
            points,
            result.settings.get("method", "traced")
            + " value"
            + (" ± 2 standard errors" if any(errors) else ""),
        )
    )
    ax.set_yticks(rows, names, fontsize="small")
    ax.set(ylim=(len(loops) - 0.4, -0.6), xlabel="Loop elasticity")
    ax.set_xlim(left=min(0, *values) - 0.01 * max(values))
    _legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    return ax


def plot_elasticity(
    result: Analysis | StochasticElasticity, ax: Any = None, *, measure: str | None = None
) -> Any:
    """A heat map of a matrix of elasticities. Cells without an arc are blank.

    Args:
        result: An `Analysis` or a `StochasticElasticity`.
        ax: The axes to draw on; the default is a new figure.
        measure: "S", "Smu", "Ssigma", "A" or "M". The default is the result's own `elasticity`.
    """
    _expect(result, Analysis, StochasticElasticity)
    rates = result.rates if isinstance(result, Analysis) else result
    if measure is None:
        varies = rates is not None and not rates.model.is_constant
        values = result.elasticity
        symbol = _MEASURES[result.settings.get("measure", "S")][1] if varies else "Elasticity"
    elif rates is None:
        raise LoopdemogError("a table of elasticities has only its own measure.")
    else:
        name, symbol = _MEASURES[choice("measure", measure, tuple(_MEASURES))]
        values = getattr(rates, name)
    size = len(values)
    ax = _axes(ax, 2.6 + 0.48 * min(size, 12), 1.6 + 0.48 * min(size, 12))
    reach, signed = abs(values).max() or 1, bool((values < 0).any())
    absent = (values if rates is None else rates.model.mean) == 0
    scale = {"cmap": "RdBu", "vmin": -reach} if signed else {"cmap": "Blues", "vmin": 0}
    image = ax.imshow(
        np.ma.array(values, mask=absent), vmax=reach, interpolation="nearest", **scale
    )
    ax.figure.colorbar(image, ax=ax, label=symbol, shrink=0.8)
    ticks = range(0, size, -(-size // 25))
    names = [_literal(result.stages[k]) for k in ticks]
    slant = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
        if max(map(len, names)) > 3
        else {}
    )
    ax.set_xticks(ticks, names, fontsize="small", **slant)
    ax.set_yticks(ticks, names, fontsize="small")
    ax.set(xlabel="From", ylabel="To")
    for to, source in np.argwhere(~absent) if size <= 12 else ():
        value = values[to, source]
        colour = "white" if abs(value) > 0.6 * reach else INK
        text = f"{value:z.3f}".replace("-", "−")
        ax.text(source, to, text, ha="center", va="center", fontsize="x-small", color=colour)
    return ax


def plot_sweep(result: Sweep, ax: Any = None, *, of: str = "loops", top: int = 6) -> Any:
    """A sweep's curves, with a ring wherever two of them change places.

    Args:
        result: A `Sweep`.
        ax: The axes to draw on; the default is a new figure.
        of: "loops", "arcs" (E^S), "mean" (E^Sμ) or "growth".
        top: How many loops or arcs, by their greatest elasticity.
    """
    of, top = choice("of", of, ("loops", "arcs", "mean", "growth")), whole_number("top", top, 1, 28)
    _expect(result, Sweep)
    series: dict[Any, tuple[str, Any]]
    if of == "growth":
        curves = {"M": result.lambda_m, "A": result.lambda_a, "S": np.exp(result.log_lambda_s)}
        series, heading = {k: (rf"$\lambda_{k}$", y) for k, y in curves.items()}, "Growth rate"
    elif of == "loops":
        pairs = zip(result.loops[:top], result.loop_elasticity.T, strict=False)
        series, heading = (
            {loop: (_literal(brief(label(loop))), y) for loop, y in pairs},
            "Loop elasticity",
        )
    else:
        name, heading = _MEASURES["S" if of == "arcs" else "Smu"]
        values = getattr(result, name)
        peaks = abs(values).max(axis=0)
        series = {}
        for to, source in sorted(np.argwhere(peaks).tolist(), key=lambda arc: -peaks[*arc])[:top]:
            arc = (result.stages[source], result.stages[to])
            series[arc] = (_literal(" → ".join(arc)), values[:, to, source])
    ax = _axes(ax, 5.2 + 0.06 * max(len(name) for name, _ in series.values()), 3.6)
    entries = []
    for k, (name, y) in enumerate(series.values()):
        # Arcs of one loop coincide, so lines differ in their dashes as well as their colour.
        dashes = ("-", "--", "-.", ":")[k % 4]
        entries.append(
            (
                ax.plot(result.values, y, dashes, color=_COLOURS[k % len(_COLOURS)], linewidth=1.8)[
                    0
                ],
                name,
            )
        )
    marked = [r for r in result.reversals if r.of == of and {r.falling, r.rising} <= set(series)]
    for first, meaning in ((True, "reversal of first place"), (False, "other reversal")):
        if points := [(r.at, r.elasticity) for r in marked if r.top == first]:
            rings = ax.scatter(
                *zip(*points, strict=True),
                s=70 if first else 22,
                facecolor="none",
                edgecolor=INK,
                linewidth=1.4 if first else 0.7,
                zorder=3,
            )
            entries.append((rings, meaning))
    ax.set(xlabel=_literal(result.parameter[:1].upper() + result.parameter[1:]), ylabel=heading)
    ax.margins(x=0.01)
    _legend(ax, entries, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def plot_ltre(
    result: LTRE,
    ax: Any = None,
    *,
    by: str = "component",
    form: str = "exact",
    effect: str = "both",
    top: int = 5,
) -> Any:
    """Each population's contributions as stacked bars, with its true difference as a dot.

    Args:
        result: An `LTRE`.
        ax: The axes to draw on; the default is a new figure.
        by: "component" or "loop".
        form: "exact" or "first_order".
        effect: By component: "both", "mean" or "variability". Variability is hatched.
        top: By loop: how many to show apart.
    """
    _expect(result, LTRE)
    form = choice("form", form, ("exact", "first_order"))
    effects = {"both": (0, 1), "mean": (0,), "variability": (1,)}[
        choice("effect", effect, ("both", "mean", "variability"))
    ]
    forms = [getattr(population, form) for population in result.populations.values()]
    parts: list[tuple[str, Any, str, int]]
    if choice("by", by, ("component", "loop")) == "component":
        parts = [
            (
                f"{name}, {('mean', 'variability')[k]}",
                [f.by_component[name][k] for f in forms],
                colour,
                k,
            )
            for k in effects
            for name, colour in zip(COMPONENTS, _COLOURS, strict=False)
        ]
    else:
        by_loop = np.array([f.by_loop for f in forms])
        leading = np.argsort(-abs(by_loop).sum(axis=0))[: whole_number("top", top, 1, 6)]
        parts = [
            (_literal(brief(label(result.loops[k]))), by_loop[:, k], c, 0)
            for k, c in zip(leading, _COLOURS, strict=False)
        ]
        rest = np.delete(by_loop, leading, axis=1).sum(axis=1) + [f.unlisted for f in forms]
        parts.append(("other loops", list(rest), MUTED["colour"], 0))
        parts.append(
            ("relative variability", [f.relative_variability.sum() for f in forms], "#6b7178", 1)
        )
    parts = [part for part in parts if np.abs(part[1]).max() > 1e-12]
    ax = _axes(ax, 2.5 + 0.45 * len(forms) + 0.06 * max((len(p[0]) for p in parts), default=0), 3.8)
    places, above, below, entries = (
        np.arange(len(forms)),
        np.zeros(len(forms)),
        np.zeros(len(forms)),
        [],
    )
    for name, values, colour, hatched in parts:
        heights = np.asarray(values)
        bars = ax.bar(
            places,
            heights,
            0.7,
            np.where(heights >= 0, above, below),
            color=colour,
            edgecolor="white",
            linewidth=0.3,
            hatch=("////" if hatched else ""),
        )
        above, below = above + heights.clip(min=0), below + heights.clip(max=0)
        entries.append((bars, name))
    if effect == "both" or by == "loop":
        differences = [population.difference for population in result.populations.values()]
        dots = ax.scatter(places, differences, s=26, facecolor="white", edgecolor=INK, zorder=3)
        entries.append((dots, "true difference"))
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    names = [_literal(name) for name in result.populations]
    ax.set_xticks(
        places, names, **({"rotation": 35, "ha": "right"} if max(map(len, names)) > 5 else {})
    )
    ax.set(xlabel="Population", ylabel=r"Contribution to $\Delta \log \lambda_S$")
    if entries:
        _legend(ax, entries, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
