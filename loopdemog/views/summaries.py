"""The summary of each kind of model and result."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from loopdemog.loops.loop import label
from loopdemog.model import GivenSequence, Markov, Model
from loopdemog.studies.analysis import Analysis, loop_rows
from loopdemog.studies.compare import Comparison
from loopdemog.studies.constant import EigenAnalysis
from loopdemog.studies.elasticity import StochasticElasticity
from loopdemog.studies.explanation import Explanation
from loopdemog.studies.groups import Groups
from loopdemog.studies.ltre import LTRE
from loopdemog.studies.small_noise import SmallNoise
from loopdemog.studies.swap import SwapCheck
from loopdemog.studies.sweep import Sweep
from loopdemog.studies.trace import Tracing
from loopdemog.studies.variability import LoopVariability
from loopdemog.views.style import counted, percent
from loopdemog.views.summary import Summary, Table, figure, table, with_error

DEFAULT_TOP = 15


@singledispatch
def summary(item: Any, top: int = DEFAULT_TOP) -> Summary:
    """What to show of a model or a result, with up to `top` rows of any ranked list."""
    # Only a SymbolicAnalysis gets here. Registering its class would load sympy for everyone.
    from loopdemog.studies.explain import formula

    lines = [[formula("", *equation.args).text] for equation in item.equations()]
    loops = [{"loop": label(loop.stages), "symbol": str(loop.symbol)} for loop in item.loops]
    proofs = [
        (name.replace("_", " ").capitalize(), "proved" if holds else "not proved")
        for name, holds in item.proofs.items()
    ]
    return Summary("Loops in algebra", proofs, [table(loops), Table(["formula"], [False], lines)])


def described(model: Model) -> str:
    """Such as "8 stages, 7 environments in a Markov chain"."""
    stages, environment = counted(len(model.stages), "stage"), model.environment
    if len(model.matrices) == 1:
        return f"{stages}, one matrix"
    if isinstance(environment, GivenSequence):
        order = f"in a given sequence of {counted(len(environment.years), 'year')}"
    else:
        order = "in a Markov chain" if isinstance(environment, Markov) else "drawn independently"
    return f"{stages}, {len(model.matrices):,} environments {order}"


def _title(model: Model | None) -> str:
    if model is None:
        return "A table of elasticities"
    return f"{model.name}: {described(model)}" if model.name else described(model)


def _frequencies(model: Model, most: int = 8) -> str:
    shares = zip(model.environments[:most], model.environment.stationary, strict=False)
    return ", ".join(f"{n} ({p:.3g})" for n, p in shares) + ", …" * (len(model.environments) > most)


def _rest(total: int, top: int, noun: str) -> list[str]:
    return [f"{counted(total - top, noun)} more; --top, CSV, JSON and table() have them."] * (
        total > top
    )


@summary.register
def _model(item: Model, top: int = DEFAULT_TOP) -> Summary:
    facts = [(key[:1].upper() + key[1:], value) for key, value in item.metadata.items() if value]
    if len(item.matrices) > 1:
        facts.append(("Environments", _frequencies(item)))
    facts.append(("Arc kinds", "U, F and C" if item.parts else "not given"))
    if len(item.stages) > top:
        return Summary(_title(item), facts)
    rows = [
        [stage, *(f"{x:.4g}" for x in row)]
        for stage, row in zip(item.stages, item.mean, strict=True)
    ]
    caption = "Matrix" if item.is_constant else "Mean matrix"
    return Summary(
        _title(item),
        facts,
        [Table(["to \\ from", *item.stages], [False] + [True] * len(rows), rows, caption)],
    )


def growth_facts(rates: StochasticElasticity) -> list[tuple[str, str]]:
    """The growth rates, and how they were found."""
    if rates.model.is_constant:
        return [("Growth", f"λ = {rates.lambda_a:.6g}")]
    growth = (
        f"λ_S = {rates.lambda_s:.5g}, log λ_S = "
        f"{with_error(rates.log_lambda_s, rates.log_lambda_s_se)}"
    )
    facts = [
        ("Growth", growth),
        (
            "Of means",
            f"λ_A = {rates.lambda_a:.5g} (mean matrix), λ_M = {rates.lambda_m:.5g} (mean "
            "population)",
        ),
    ]
    facts.append(("Environments", _frequencies(rates.model)))
    if rates.log_lambda_s_se:
        facts.append(
            ("Simulation", f"{rates.settings['steps']:,} steps, seed {rates.settings['seed']}")
        )
    return facts


def uniqueness(item: Analysis) -> str:
    """Whether, and how far, the ranking depends on the method."""
    if item.unique:
        return "The decomposition is unique: every method gives these values."
    text = "The decomposition is not unique"
    if item.loops[0].min is None:
        return f"{text}: other methods give other values." + " --bounds shows how far." * (
            item.loop_count is not None
        )
    verdict = "is top in all of them" if item.top_is_robust else "is not top in all of them"
    return f"{text}: min and max bound every valid one. The first loop {verdict}."


@summary.register
def _analysis(item: Analysis, top: int = DEFAULT_TOP) -> Summary:
    facts = growth_facts(item.rates) if item.rates else []
    count = "too many to count" if item.loop_count is None else f"{item.loop_count:,}"
    varies = item.model is not None and not item.model.is_constant
    measure = f" of E^{item.settings['measure']}" if varies else ""
    facts.append(
        (
            "Loops",
            f"{count}, with {item.independent_loops:,} independent; {item.settings['method']} "
            f"decomposition{measure}",
        )
    )
    checks = item.checks
    facts.append(
        (
            "Checks",
            f"imbalance {checks.max_imbalance:.1g} (allowed {checks.imbalance_allowed:.1g}), "
            f"total {checks.total:.6f}, residual {checks.max_residual:.1g}",
        )
    )
    remarks = [uniqueness(item)]
    if rest := item.loops[top:]:
        share = percent(sum(loop.elasticity for loop in rest))
        remarks.insert(
            0,
            f"Not shown: {counted(len(rest), 'loop')}, together {share}. --top, CSV, JSON and "
            "table() have them.",
        )
    return Summary(_title(item.model), facts, [loop_table(item.loops[:top])], remarks)


def loop_table(loops: Sequence[Any], caption: str = "") -> Table:
    """Figures first, so that a long loop can run on at the end of its line."""
    order = ("rank", "elasticity", "se", "min", "max", "length", "kinds", "loop")
    return table(
        ({name: row[name] for name in order if name in row} for row in loop_rows(tuple(loops))),
        caption,
    )


@summary.register
def _groups(item: Groups, top: int = DEFAULT_TOP) -> Summary:
    partial = [f"The groups cover {percent(item.coverage)} of the elasticity."] * (
        item.coverage < 0.9995
    )
    return Summary(
        f"Loops by {item.by}", [], [table(item._rows(), headings={"group": item.by})], partial
    )


@summary.register
def _tracing(item: Tracing, top: int = DEFAULT_TOP) -> Summary:
    facts = [
        ("Traced", f"{item.settings['steps']:,} steps, seed {item.settings['seed']}"),
        ("Loops met", f"{len(item.loops):,}"),
    ]
    return Summary(
        "Loops by tracing lineages",
        facts,
        [loop_table(item.loops[:top])],
        _rest(len(item.loops), top, "loop"),
    )


@summary.register
def _comparison(item: Comparison, top: int = DEFAULT_TOP) -> Summary:
    rows = item._rows()
    moved = [
        {k: v for k, v in row.items() if k != "loop"} | {"loop": row["loop"]} for row in rows[:top]
    ]
    verdict = (
        "All put the same loop first."
        if item.top_loop_agrees
        else "They put different loops first."
    )
    return Summary(
        f"Loop elasticities by {item.settings['by']}",
        [],
        [table(moved)],
        [*_rest(len(rows), top, "loop"), verdict],
    )


@summary.register
def _elasticities(item: StochasticElasticity, top: int = DEFAULT_TOP) -> Summary:
    facts, model = growth_facts(item), item.model
    if item.log_lambda_s_se:
        facts.insert(
            1, ("95% interval", "λ_S from {:.6g} to {:.6g}".format(*item.lambda_s_interval))
        )
    if isinstance(model.environment, Markov):
        facts.append(("Autocorrelation", f"{model.environment.autocorrelation:.4f}"))
    for name, total in item.perturbation_totals.items():
        facts.append(
            (
                f"Perturbation {name}",
                f"d log λ_S / dε = {with_error(float(total.value), float(total.se))}",
            )
        )
    rows = item._rows()
    main = [{key: value for key, value in row.items() if " " not in key} for row in rows[:top]]
    tables = [table(main, headings={"elasticity": "E^S"})]
    for caption, estimates in (
        ("kind", item.by_kind),
        ("habitat", item.by_habitat),
        ("perturbation", item.perturbations),
    ):
        if estimates:
            parts = [
                {"from": r["from"], "to": r["to"]}
                | {f"{caption} {n}": r[f"{caption} {n}"] for n in estimates}
                for r in rows[:top]
            ]
            tables.append(
                table(parts, f"By {caption}", headings={f"{caption} {n}": n for n in estimates})
            )
    return Summary(_title(model), facts, tables, _rest(len(rows), top, "arc"))


def _timing_facts(item: EigenAnalysis) -> list[tuple[str, str]]:
    values = {
        "Damping ratio": item.damping_ratio,
        "R0": item.net_reproductive_rate,
        "Generation time T": item.generation_time,
        "Cohort generation time T_c": item.cohort_generation_time,
        "Dispersion σ_d": item.dispersion,
    }
    return [
        (name, "undefined" if value is None else f"{value:.6g}") for name, value in values.items()
    ]


@summary.register
def _eigen(item: EigenAnalysis, top: int = DEFAULT_TOP) -> Summary:
    facts = [("λ", f"{item.lambda_a:.8g}"), *_timing_facts(item)]
    return Summary("Eigen-analysis of the (mean) matrix", facts, [table(item._rows())])


@summary.register
def _small_noise(item: SmallNoise, top: int = DEFAULT_TOP) -> Summary:
    terms = {
        "log λ_S ≈": item.log_lambda_s,
        "r": item.r,
        "V_s (variances)": item.variance,
        "V_c (covariances)": item.covariance,
        "S (serial)": item.serial,
    }
    facts = [(name, f"{value:.6g}") for name, value in terms.items()] + _timing_facts(
        item.mean_matrix
    )
    names = {"variance": "V_s", "covariance": "V_c", "serial": "S"}
    rows = item._rows()
    tables = [
        table(rows[:top], "By element", headings=names),
        table(item._loop_rows()[:top], "By loop", headings=names),
    ]
    return Summary(
        "Small noise: log λ_S ≈ r − V_s − V_c + S", facts, tables, _rest(len(rows), top, "arc")
    )


@summary.register
def _variability(item: LoopVariability, top: int = DEFAULT_TOP) -> Summary:
    names = {"mean": "under E^A", "predicted": "predicted E^S", "simulated": "simulated E^S"}
    remarks = [
        *_rest(len(item.loops), top, "loop"),
        "A loop whose β is above τ² loses weight against those below.",
    ]
    return Summary(
        "Loop variability",
        [("τ²", figure(item.tau_squared))],
        [table(item._rows()[:top], headings=names)],
        remarks,
    )


@summary.register
def _sweep(item: Sweep, top: int = DEFAULT_TOP) -> Summary:
    shown = {label(loop): f"loop {k + 1}" for k, loop in enumerate(item.loops[: min(top, 5)])}
    hidden = [*map(label, item.loops[len(shown) :]), "top_loop", "log_lambda_s_se"]
    rows = [row | {item.parameter: f"{row[item.parameter]:g}"} for row in item._rows()]
    tables = [table(rows, without=hidden, headings=shown)]
    reversals = [
        {
            "at": r.at,
            "of": r.of,
            "falling": label(r.falling) if r.of == "loops" else " → ".join(r.falling),
            "rising": label(r.rising) if r.of == "loops" else " → ".join(r.rising),
            "for first place": r.top,
            "loops overlap": r.overlap,
        }
        for r in sorted(item.reversals, key=lambda r: (not r.top, r.of != "loops"))
    ]
    if reversals:
        tables.append(table(reversals[:top], "Reversals of rank"))
    remarks = (
        _rest(len(reversals), top, "reversal")
        if reversals
        else ["No leading arcs or loops change places."]
    )
    facts = [(name.capitalize(), loop) for loop, name in shown.items()]
    return Summary(f"Sweep of {item.parameter}", facts, tables, remarks)


@summary.register
def _swaps(item: SwapCheck, top: int = DEFAULT_TOP) -> Summary:
    facts = [("Top loops in turn", "; ".join(map(label, item.original.succession)))]
    return Summary("Rates swapped between the two years", facts, [table(item._rows())])


@summary.register
def _ltre(item: LTRE, top: int = DEFAULT_TOP) -> Summary:
    return ltre_summary(item, "population", top)


def ltre_summary(item: LTRE, by: str, top: int) -> Summary:
    """An LTRE's table by population, component, habitat, element, loop or regression."""
    base = item.reference
    name = item.settings["reference"] or "the yearly mean"
    facts = [
        (
            "Reference",
            f"{name}, with log λ_S = {with_error(base.log_lambda_s, base.log_lambda_s_se)}",
        )
    ]
    rows = item._rows(by)
    remarks = []
    if by in ("element", "loop"):

        def size(row: dict[str, Any]) -> float:
            return -sum(abs(value) for key, value in row.items() if key.startswith("exact"))

        rows = [
            r
            for name in item.populations
            for r in sorted((r for r in rows if r["population"] == name), key=size)[:top]
        ]
        remarks = [
            f"Each population's largest {top} at most; --top, CSV, JSON and table() have all."
        ]
    names = {
        "first_order_mean": "1st-order mean",
        "first_order_sd": "1st-order sd",
        "first_order_residual": "1st-order residual",
    }
    tables = [table(rows, without=["log_lambda_s_se"], headings=names)]
    if item.regressions and by == "population":
        totals = [row for row in item._rows("regression") if row["component"] == "total"]
        tables.append(table(totals, "Regression on the covariate", without=["component"]))
    return Summary(f"Contributions to differences in log λ_S, by {by}", facts, tables, remarks)


@summary.register
def _explanation(item: Explanation, top: int = DEFAULT_TOP) -> Summary:
    tables = [
        Table(
            [],
            [False, False],
            [[line.text, line.about] for line in step.lines],
            f"{k}. {step.title}\n{step.text}",
        )
        for k, step in enumerate(item.steps, start=1)
    ]
    return Summary("Loop analysis, step by step", [], tables)
