"""What a user would write today with pvlib and pvdeg. Runs in the peer's own environment.

python peer.py read|hours FOLDER CORES RESULT.json
python peer.py draws JOB.json CORES RESULT.json
"""

import json
import multiprocessing
import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd
import pvlib

KJ_MOL_PER_EV = 96.48533212
TEST = pd.Series([85.0])


def read(path: Path) -> pd.DataFrame:
    """Opened as Latin-1, without which pvlib fails on some headers."""
    with path.open(encoding="latin-1") as file:
        return pvlib.iotools.read_epw(file)[0]


def stress(path: Path) -> tuple[pd.Series, pd.Series]:
    weather = read(path).reset_index(drop=True)
    temp_c = pvlib.temperature.sapm_module(
        weather["ghi"], weather["temp_air"], weather["wind_speed"], -3.56, -0.075
    )
    rh = weather["relative_humidity"]
    return temp_c, pd.concat([rh[-95:], rh]).rolling(96).mean()[95:]


def field_sum(temp_c: pd.Series, rh_pct: pd.Series, energy_ev: float, exponent: float) -> float:
    from pvdeg.degradation import arrhenius

    return float(arrhenius(temperature=temp_c, RH=rh_pct, Ea=energy_ev * KJ_MOL_PER_EV, n=exponent))


def rows(path: Path) -> int:
    return len(read(path))


def hours(path: Path) -> float:
    return 25 * field_sum(*stress(path), 0.89, 2.2) / field_sum(TEST, TEST, 0.89, 2.2)


def monte_carlo(job: dict[str, Any]) -> dict[str, Any]:
    """Only the sums over the year are timed: the chamber's rate is the same for every site."""
    temp_c, rh_pct = stress(Path(job["file"]))
    chamber = [field_sum(TEST, TEST, *draw) for draw in job["draws"]]
    start = time.perf_counter()
    field = [field_sum(temp_c, rh_pct, *draw) for draw in job["draws"]]
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "hours": [25 * f / c for f, c in zip(field, chamber, strict=True)]}


def main(mode: str, source: str, cores: str, result: str) -> None:
    if mode != "read":
        import pvdeg  # noqa: F401 (once, for the workers to share)
    with multiprocessing.Pool(int(cores)) as pool:
        if mode == "draws":
            values: Any = pool.map(monte_carlo, json.loads(Path(source).read_text()))
        else:
            files = sorted(Path(source).iterdir())
            found = pool.map(rows if mode == "read" else hours, files, chunksize=16)
            values = {file.stem: value for file, value in zip(files, found, strict=True)}
    Path(result).write_text(json.dumps(values))


if __name__ == "__main__":
    main(*sys.argv[1:])
