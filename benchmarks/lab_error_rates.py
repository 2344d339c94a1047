"""How often `dampheat pathways` and `dampheat eva detect` are wrong on data of known truth.

Run from the repository's root: PYTHONPATH=tests python benchmarks/lab_error_rates.py
"""

from itertools import pairwise

import numpy as np
import pandas as pd

import lab_trials
from dampheat.lab.eva.slope import Readings, slope_ratio
from dampheat.lab.pathways.network import fit_pathways

TABLES = 200
DETECTIONS = 4000


def fit(table, **options):
    return fit_pathways(table, stress="hours", response="pmax", **options)


def false_edges(name, make):
    """Only edges into the response count, since all four of those are always tried."""
    rng = np.random.default_rng(0)
    results = [fit(make(rng), forbid=[("any", m) for m in "abc"]) for _ in range(TABLES)]
    edges = [edge for result in results for edge in result.edges]
    terms = sum(len(one.model.terms) for result in results for one in result.additive_models)
    counts = {
        "edge": len(edges),
        "p": sum(edge.model.p_value <= 0.05 for edge in edges),
        "search p": sum(edge.search_p_value <= 0.05 for edge in edges),
        "additive term": terms,
    }
    print(name, *(f"{key} {count / (4 * TABLES):.1%}" for key, count in counts.items()), sep=", ")


def chain_recovery():
    rng = np.random.default_rng(0)
    results = [fit(lab_trials.chain(rng)) for _ in range(TABLES)]
    found = [result.strongest_chain == lab_trials.CHAIN for result in results]
    first = [result.paths[0].variables == lab_trials.CHAIN for result in results]
    print(f"strongest chain {np.mean(found):.1%}, best predicting path {np.mean(first):.1%}")
    for link, form in zip(pairwise(lab_trials.CHAIN), lab_trials.CHAIN_FORMS, strict=True):
        print(link, f"{form} {np.mean([r.edge(*link).form == form for r in results]):.1%}")


def loss_coverage():
    truths = {
        "linear": (lambda h: 250 - 0.01 * h, 1250),
        "bend at 1,700 h": (lambda h: 250 - 0.025 * np.maximum(h - 1700, 0), 2200),
        "bend at 2,600 h": (lambda h: 250 - 0.1 * np.maximum(h - 2600, 0), 2725),
    }
    rng, hours = np.random.default_rng(0), lab_trials.PAPER_HOURS
    for name, (curve, truth) in truths.items():
        covered, estimates = 0, []
        for _ in range(TABLES):
            table = pd.DataFrame({"hours": hours, "pmax": curve(hours) + rng.normal(0, 2.5, 8)})
            loss = fit(table, loss_pct=[5]).losses[0]
            low, high = loss.hours_to_failure_ci95
            covered += low <= truth <= (high or np.inf)
            estimates.append(loss.hours_to_failure)
        print(f"{name}: {truth} h, median {np.median(estimates):.0f}, in {covered / TABLES:.1%}")


def browning_calls(rows, noise, with_baseline, **options):
    rng = np.random.default_rng(0)
    irradiance = lab_trials.PAPER_IRRADIANCE if rows == 5 else np.linspace(942, 588, rows)
    calls = 0
    for _ in range(DETECTIONS):
        readings = Readings(*lab_trials.dimming(rng, irradiance, noise=noise, **options))
        baseline = Readings(*lab_trials.dimming(rng, noise=noise)) if with_baseline else None
        result = slope_ratio(readings, baseline)
        calls += result.ratio - result.half_width > 1
    return f"{calls / DETECTIONS:.1%}"


def main():
    false_edges("8 rows", lab_trials.pure_noise)
    false_edges("8 rows, each twice", lambda rng: pd.concat([lab_trials.pure_noise(rng)] * 2))
    false_edges("36 rows", lambda rng: lab_trials.pure_noise(rng, np.repeat(range(9), 4) * 500.0))
    chain_recovery()
    loss_coverage()
    for rows, with_baseline in ((3, False), (5, False), (30, False), (5, True), (30, True)):
        false = [browning_calls(rows, n, with_baseline) for n in ("constant", "current", "both")]
        true = browning_calls(rows, "current", with_baseline, ratio=1.08)
        print(f"{rows} rows, baseline table {with_baseline}: false {false}, found {true}")


if __name__ == "__main__":
    main()
