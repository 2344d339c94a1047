"""The product beside pvlib, pvdeg and plain NumPy. Each function yields rows of the report."""

import json
import shutil
import statistics
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks import peer
from benchmarks.harness import Bench, Rows, median_cost, require, settle
from dampheat import Config, hourly_table, read_weather
from dampheat.analysis.columns import damp_heat
from dampheat.mechanisms.damp_heat.rates import LogRates, hourly_sum
from dampheat.parallel import Workers
from dampheat.physics.constants import Array
from dampheat.physics.kinetics import inverse_kt
from dampheat.uncertainty.percentiles import percentiles
from dampheat.uncertainty.surrogate import Series
from dampheat.weather.archives import Member
from dampheat.weather.readers.detect import read_rows
from dampheat.weather.readers.request import Request
from dampheat.weather.readers.scan import compiled_function

CONFIG = Config()
DRAWS, DOMAIN = damp_heat(CONFIG).draws, damp_heat(CONFIG).domain
RATES = LogRates(DRAWS.energy_ev, DRAWS.exponent, CONFIG.test, DOMAIN)
SERVICE_HOURS = 25 * 8760
#: Sites and draws that the slow ways are timed on, and draws checked at every other site.
SLOW_SITES, PEER_DRAWS, CHECKED_DRAWS = 8, 1024, 32
TURN_FILES, REPEATS = 32, 3


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def _each(bench: Bench, task: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """On as many processes as the peer has, so that both share the machine alike."""
    return Workers(bench.cores).map(task, items, "")


def _parse(path: Path) -> Any:
    return read_rows(Member(path), Request.of(path.name, ()))


def _read_uncompiled(path: Path) -> Any:
    with patch("dampheat.weather.readers.scan.compiled_function", lambda: None):
        return read_weather(path)


def _reading(paths: Sequence[Path]) -> list[float]:
    """Each reader takes its turn at a few files, so that a slow spell of the machine hits all."""
    readers = (Path.read_bytes, _parse, read_weather, _read_uncompiled, peer.read)
    for reader in readers:
        reader(paths[0])  # which loads what it imports
    return [sum(_timed(reader, path)[0] for path in paths) for reader in readers]


def _stress(path: Path) -> tuple[Array, Array]:
    table = hourly_table(next(iter(read_weather(path).values())), CONFIG)
    return table["module_temp_c"].to_numpy(), table["module_rh_pct"].to_numpy()


def _fast(temp_c: Array, rh_pct: Array) -> Array:
    log_rates = RATES(Series.fit(hourly_sum(temp_c, rh_pct), DOMAIN))
    percentiles(log_rates, np.array(CONFIG.uncertainty.percentiles))
    return log_rates


def _plain(temp_c: Array, rh_pct: Array, chosen: Any = slice(None)) -> Array:
    """One exponential per draw and hour, with all else worked out beforehand."""
    arrhenius, humidity = inverse_kt(85) - inverse_kt(temp_c), np.log(rh_pct / 85)
    pairs = zip(DRAWS.energy_ev[chosen], DRAWS.exponent[chosen], strict=True)
    return SERVICE_HOURS * np.array(
        [np.exp(ea * arrhenius + n * humidity).mean() for ea, n in pairs]
    )


def _miss(log_rates: Array, hours: Any) -> float:
    return float(np.abs(SERVICE_HOURS * np.exp(log_rates) / hours - 1).max())


def _fast_sites(paths: Sequence[Path]) -> list[tuple[float, float]]:
    return [_fast_site(path) for path in paths]


def _fast_site(path: Path) -> tuple[float, float]:
    stress = _stress(path)
    seconds, log_rates = _timed(_fast, *stress)
    extremes = [
        pick(v) for v in (DRAWS.energy_ev, DRAWS.exponent) for pick in (np.argmin, np.argmax)
    ]
    chosen = [*extremes, *range(CHECKED_DRAWS - len(extremes))]
    return seconds, _miss(log_rates[chosen], _plain(*stress, chosen))


def _plain_site(path: Path) -> tuple[float, float]:
    stress = _stress(path)
    seconds, hours = _timed(_plain, *stress)
    return seconds, _miss(_fast(*stress), hours)


def compare(bench: Bench) -> Rows:
    """Reading, the Monte Carlo, and the whole command."""
    require(compiled_function() is not None, "scan.c is not compiled")
    files = bench.files
    turns = [files[start : start + TURN_FILES] for start in range(0, len(files), TURN_FILES)]
    settle(bench.epw)
    *ours, theirs = 1e3 * np.sum(_each(bench, _reading, turns), axis=0) / len(files)
    yield "A file: pvlib's `read_epw`", f"{theirs:.1f} ms"
    ways = (
        "its bytes",
        "dampheat parses it",
        "dampheat parses and checks it",
        "the same with no compiler",
    )
    for way, taken in zip(ways, ours, strict=True):
        yield f"A file: {way}", f"{taken:.2f} ms: **{theirs / taken:.1f} times** as fast"

    costs = []
    for _ in range(REPEATS):
        shutil.rmtree(bench.scratch / "main", ignore_errors=True)
        costs.append(bench.run("main", bench.epw))
    first, sites = median_cost(costs), bench.sites("main")

    peer_read = bench.peer("read", bench.epw)[0]
    peer_hours, hours = bench.peer("hours", bench.epw)
    # The peer repairs nothing and keeps 29 February, so only files that need neither can agree.
    leap = sites["notes"].astype(str).str.contains("29 February", na=False)
    clean = sites.index[(sites["quality"] == "ok") & ~leap]
    miss = (pd.Series(hours)[clean] / sites["test_hours"][clean] - 1).abs().max(skipna=False)
    require(miss < 1e-4, f"the peer's hours differ by {miss:.2g}")

    subset = [bench.epw / f"{name}.epw" for name in clean[:: max(1, len(clean) // SLOW_SITES)]]
    loop_s = yield from _monte_carlo(bench, turns, subset[:SLOW_SITES])
    with_draws_s = peer_hours.seconds + loop_s * len(sites) / bench.cores

    def longer(seconds: float) -> str:
        return f"{seconds:,.1f} s: **{seconds / first.seconds:,.1f} times** as long"

    yield f"Whole command: {len(sites):,} sites to tables, with the Monte Carlo", str(first)
    yield "The peer: `read_epw` alone", longer(peer_read.seconds)
    yield "The peer: hours, no Monte Carlo", longer(peer_hours.seconds)
    yield "The peer: with its Monte Carlo, scaled", longer(with_draws_s)
    yield (
        f"Largest difference from the peer's hours, {len(clean):,} unrepaired files",
        f"{miss:.1e}",
    )


def _monte_carlo(
    bench: Bench, turns: list[list[Path]], subset: list[Path]
) -> Generator[tuple[str, str], None, float]:
    """Yields its rows, and returns the peer's seconds for one site."""
    fast_s, fast_miss = np.concatenate(_each(bench, _fast_sites, turns)).T
    plain_s, plain_miss = np.transpose(_each(bench, _plain_site, subset))
    miss = max(fast_miss.max(), plain_miss.max())
    require(miss < 1e-6, f"a draw is {miss:.2g} from the exact sum")

    draws = np.transpose([DRAWS.energy_ev, DRAWS.exponent])[:PEER_DRAWS].tolist()
    jobs = bench.scratch / "jobs.json"
    jobs.write_text(json.dumps([{"file": str(path), "draws": draws} for path in subset]))
    results = bench.peer("draws", jobs)[1]
    for path, result in zip(subset, results, strict=True):
        apart = _miss(_fast(*_stress(path))[:PEER_DRAWS], result["hours"])
        require(apart < 1e-4, f"pvdeg's draws differ by {apart:.2g} at {path.stem}")
    loop_s = statistics.mean(r["seconds"] for r in results) * len(DRAWS.energy_ev) / PEER_DRAWS

    def longer(seconds: float) -> str:
        return f"{1e3 * seconds:,.0f} ms: **{seconds / fast_s.mean():,.0f} times** as long"

    yield f"A site's {len(DRAWS.energy_ev):,} draws: dampheat", f"{1e3 * fast_s.mean():.2f} ms"
    yield "A site's draws: plain NumPy", longer(plain_s.mean())
    yield "A site's draws: pvdeg's `arrhenius` in a loop, scaled", longer(loop_s)
    yield "Largest error of a draw against the exact sum", f"{miss:.1e}"
    return loop_s
