"""Summaries of growth rates, and of what variation does."""

from typing import Any

from loopdemog.loops.loop import label
from loopdemog.model import Markov
from loopdemog.studies.constant import EigenAnalysis
from loopdemog.studies.elasticity import StochasticElasticity
from loopdemog.studies.reversals import Reversal
from loopdemog.studies.small_noise import SmallNoise
from loopdemog.studies.swap import SwapCheck
from loopdemog.studies.sweep import Sweep
from loopdemog.studies.variability import LoopVariability
from loopdemog.views.summaries.content import (
    DEFAULT_TOP,
    Summary,
    figure,
    not_shown,
    summary,
    table,
    with_error,
)
from loopdemog.views.summaries.models import frequencies, title

_LOOPS_IN_A_SWEEP = 5


def growth_facts(rates: StochasticElasticity) -> dict[str, str]:
    """The growth rates, and how they were found."""
    if rates.model.is_constant:
        return {"Growth": f"λ = {rates.lambda_a:.6g}"}
    log_growth = with_error(rates.log_lambda_s, rates.log_lambda_s_se)
    facts = {
        "Growth": f"λ_S = {rates.lambda_s:.5g}, log λ_S = {log_growth}",
        "Of means": f"λ_A = {rates.lambda_a:.5g} (mean matrix), "
        f"λ_M = {rates.lambda_m:.5g} (mean population)",
        "Environments": frequencies(rates.model),
    }
    if rates.log_lambda_s_se:
        facts["Simulation"] = f"{rates.settings['steps']:,} steps, seed {rates.settings['seed']}"
    return facts


@summary.register
def _elasticities(item: StochasticElasticity, top: int = DEFAULT_TOP) -> Summary:
    facts, environment = growth_facts(item), item.model.environment
    if item.log_lambda_s_se:
        facts["95% interval"] = "λ_S from {:.6g} to {:.6g}".format(*item.lambda_s_interval)
    if isinstance(environment, Markov):
        facts["Autocorrelation"] = f"{environment.autocorrelation:.4f}"
    for name, total in item.perturbation_totals.items():
        slope = with_error(float(total.value), float(total.se))
        facts[f"Perturbation {name}"] = f"d log λ_S / dε = {slope}"

    rows = item._rows()
    split_columns = [column for column in rows[0] if " " in column]  # such as "habitat wet"
    tables = [table(rows[:top], without=split_columns, headings={"elasticity": "E^S"})]
    splits = {"kind": item.by_kind, "habitat": item.by_habitat, "perturbation": item.perturbations}
    for by, estimates in splits.items():
        if names := {f"{by} {name}": name for name in estimates or ()}:
            shown = [{key: row[key] for key in ("from", "to", *names)} for row in rows[:top]]
            tables.append(table(shown, f"By {by}", headings=names))
    return Summary(title(item.model), facts, tables, not_shown(rows, top, "arc"))


def _numbers(values: dict[str, float | None]) -> dict[str, str]:
    return {name: "undefined" if x is None else f"{x:.6g}" for name, x in values.items()}


def _timing(item: EigenAnalysis) -> dict[str, float | None]:
    return {
        "Damping ratio": item.damping_ratio,
        "R0": item.net_reproductive_rate,
        "Generation time T": item.generation_time,
        "Cohort generation time T_c": item.cohort_generation_time,
        "Dispersion σ_d": item.dispersion,
    }


@summary.register
def _eigen(item: EigenAnalysis, top: int = DEFAULT_TOP) -> Summary:
    facts = {"λ": f"{item.lambda_a:.8g}", **_numbers(_timing(item))}
    return Summary("Eigen-analysis of the (mean) matrix", facts, [table(item._rows())])


@summary.register
def _small_noise(item: SmallNoise, top: int = DEFAULT_TOP) -> Summary:
    terms = {
        "log λ_S ≈": item.log_lambda_s,
        "r": item.r,
        "V_s (variances)": item.variance,
        "V_c (covariances)": item.covariance,
        "S (serial)": item.serial,
        **_timing(item.mean_matrix),
    }
    rows, names = item._rows(), {"variance": "V_s", "covariance": "V_c", "serial": "S"}
    tables = [
        table(rows[:top], "By element", headings=names),
        table(item._loop_rows()[:top], "By loop", headings=names),
    ]
    heading = "Small noise: log λ_S ≈ r − V_s − V_c + S"
    return Summary(heading, _numbers(terms), tables, not_shown(rows, top, "arc"))


@summary.register
def _variability(item: LoopVariability, top: int = DEFAULT_TOP) -> Summary:
    names = {"mean": "under E^A", "predicted": "predicted E^S", "simulated": "simulated E^S"}
    tables = [table(item._rows()[:top], headings=names)]
    remarks = not_shown(item.loops, top, "loop")
    remarks.append("A loop whose β is above τ² loses weight against those below.")
    return Summary("Loop variability", {"τ²": figure(item.tau_squared)}, tables, remarks)


def _reversal_row(reversal: Reversal) -> dict[str, Any]:
    named = label if reversal.of == "loops" else " → ".join
    return {
        "at": reversal.at,
        "of": reversal.of,
        "falling": named(reversal.falling),
        "rising": named(reversal.rising),
        "for first place": reversal.top,
        "loops overlap": reversal.overlap,
    }


@summary.register
def _sweep(item: Sweep, top: int = DEFAULT_TOP) -> Summary:
    loops = [label(loop) for loop in item.loops]
    shown = {loop: f"loop {k + 1}" for k, loop in enumerate(loops[: min(top, _LOOPS_IN_A_SWEEP)])}
    hidden = {*loops[len(shown) :], "top_loop", "log_lambda_s_se"}
    rows = [row | {item.parameter: f"{row[item.parameter]:g}"} for row in item._rows()]
    facts = {name.capitalize(): loop for loop, name in shown.items()}
    result = Summary(
        f"Sweep of {item.parameter}", facts, [table(rows, without=hidden, headings=shown)]
    )
    if reversals := sorted(item.reversals, key=lambda r: (not r.top, r.of != "loops")):
        result.tables.append(table(map(_reversal_row, reversals[:top]), "Reversals of rank"))
        result.remarks += not_shown(reversals, top, "reversal")
    else:
        result.remarks.append("No leading arcs or loops change places.")
    return result


@summary.register
def _swaps(item: SwapCheck, top: int = DEFAULT_TOP) -> Summary:
    facts = {"Top loops in turn": "; ".join(map(label, item.original.succession))}
    return Summary("Rates swapped between the two years", facts, [table(item._rows())])
