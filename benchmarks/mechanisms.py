"""Each mechanism beside pvdeg, and a run with all of them beside the default run.

Both sides start from weather in memory, and work out the sun, the light on a tilted module and its
temperature for each mechanism anew. dampheat takes the sites together, as a run does.
"""

import json
import shutil
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Bench, Cost, Rows, measure, median_cost, require
from dampheat import load_config, read_weather
from dampheat.analysis.columns import mechanisms
from dampheat.analysis.sites import summarise
from dampheat.analysis.stress import HourlyStress
from dampheat.config.module import Module
from dampheat.mechanisms.registry import NAMES
from dampheat.parallel import one_blas_thread
from dampheat.physics.constants import Array
from dampheat.weather.store.parts import PART_SITES, as_arrays
from dampheat.weather.year import WeatherYear

REPEATS = 3
#: pvdeg's LeTID takes many seconds a site.
LETID_SITES = 2

TILTED = Module(irradiance="poa", humidity="back_encapsulant")
FRONT = Module(irradiance="poa", humidity="front_encapsulant")
#: pvdeg computes a single year.
ONE_YEAR = mechanisms(load_config({"mechanisms": dict.fromkeys(NAMES, True), "service_years": 1}))


def _moisture(stress: HourlyStress) -> Array:
    """Both layers, as pvdeg computes them. Only its front layer has the same equations."""
    stress["module_rh_pct"]
    return stress.varied(FRONT)["module_rh_pct"].mean(axis=1)


def _column(name: str, column: str, scale: float, stress: HourlyStress) -> Array:
    return scale * summarise(stress, ONE_YEAR[name])[column].to_numpy()


#: By the peer's function: the label, our function, what it gives, and how far the median site may
#: differ. pvdeg has its own sun, its own saturation pressure, and its own injection for LeTID.
CASES: dict[str, tuple[str, Callable[[HourlyStress], Array], str, float]] = {
    "moisture": ("Moisture", _moisture, "mean RH in front of the cells", 0.01),
    "solder": (
        "Solder fatigue",
        partial(_column, "thermal_cycling", "solder_damage_kpa", 1),
        "damage",
        0.01,
    ),
    "standoff": (
        "Standoff",
        partial(_column, "standoff", "cell_temp_p98_insulated_c", 1),
        "T98",
        0.002,
    ),
    "letid": (
        "One year of LeTID",
        partial(_column, "letid", "letid_first_year_loss_pct", 100 / 3.5),
        "active defects",
        0.35,
    ),
}


def compare(bench: Bench) -> Rows:
    """A site's CPU time beside pvdeg's, and the cost of turning every mechanism on."""
    yield from _per_site(bench)
    for target, label in {"tables": "tables", "all": "tables, maps and report"}.items():
        default, every = _runs(bench, target)
        yield f"The default run, to {label}", str(default)
        ratio = every.seconds / default.seconds
        yield f"With all mechanisms, to {label}", f"{every}: **{ratio:.2f} times** as long"


def _per_site(bench: Bench) -> Rows:
    years = _clean_years(bench.files)
    files = list(map(str, years))
    jobs, result = bench.scratch / "jobs.json", bench.scratch / "peer.json"
    jobs.write_text(json.dumps(dict.fromkeys(CASES, files) | {"letid": files[:LETID_SITES]}))
    script = Path(__file__).with_name("mechanisms_peer.py")
    measure([bench.peer_python, script, jobs, result], bench.scratch)

    weather = as_arrays(list(years.values()))
    for name, peer in json.loads(result.read_text()).items():
        label, function, compared, tolerance = CASES[name]
        times = []
        with one_blas_thread():
            for _ in range(REPEATS):
                start = time.process_time()
                values = function(HourlyStress(weather, TILTED))
                times.append((time.process_time() - start) / len(years))
        theirs, seconds = np.array(peer["values"]), statistics.median(times)
        apart = np.median(np.abs(values[: len(theirs)] - theirs) / np.maximum(theirs, 1e-9))
        require(apart < tolerance, f"pvdeg's {compared} is {apart:.2g} away at the median site")
        yield (
            f"{label}, a site: dampheat, and pvdeg",
            f"{1e3 * seconds:.2f} ms, and {1e3 * peer['seconds']:,.0f} ms: "
            f"**{peer['seconds'] / seconds:,.0f} times** as long; {apart:.1%} apart in {compared}",
        )


def _clean_years(files: list[Path]) -> dict[Path, WeatherYear]:
    """One part's worth from across the set, of files that pvdeg can use as they are."""
    spread = files[:: max(1, len(files) // (2 * PART_SITES))]
    years = {file: next(iter(read_weather(file).values())) for file in spread}
    clean = [file for file, year in years.items() if not year.notes]
    return {file: years[file] for file in clean[:PART_SITES]}


def _runs(bench: Bench, target: str) -> tuple[Cost, Cost]:
    """First runs without and with the mechanisms, in turns."""
    costs: dict[bool, list[Cost]] = {False: [], True: []}
    for switch in [False, True] * REPEATS:
        shutil.rmtree(bench.scratch / "mechanisms", ignore_errors=True)
        chosen = dict.fromkeys(NAMES, switch)
        costs[switch].append(bench.run("mechanisms", bench.epw, target, mechanisms=chosen))
    require(bench.sites("mechanisms")["letid_peak_year"].notna().all(), "a site has no LeTID")
    return median_cost(costs[False]), median_cost(costs[True])
