"""Sites and grid cells as the page's columns: the sites first, then the cells."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dampheat.analysis.columns import number_columns
from dampheat.analysis.explorer import Domain
from dampheat.config import Config
from dampheat.output.report.privacy import Scrubber
from dampheat.physics.constants import Array

#: The error that the page promises to stay within, or else to say so.
PROMISED_ERROR = 0.005
#: Between the check points the error was up to 2.5 times theirs, on real years with surface RH.
_BETWEEN_CHECKS = 3

_TEXTS = ("site_id", "name", "country", "source", "quality")
_POSITION = ("latitude", "longitude", "elevation_m", "weight")


def numbers(values: Any) -> list[float | str | None]:
    """To seven digits. JSON has no NaN or infinity, so those become null and text."""
    return [
        float(f"{value:.7g}") if math.isfinite(value) else "Infinity" if value > 0 else None
        for value in np.asarray(values, dtype=float).tolist()
    ]


def place_columns(table: pd.DataFrame, config: Config, scrub: Scrubber) -> dict[str, Any]:
    """What the run found for each place."""
    computed = [name for name in number_columns(config) if "factor_p" not in name]
    table = table.reindex(columns=[*_TEXTS, "notes", *_POSITION, *computed])
    return {
        "texts": {name: ["" if pd.isna(v) else str(v) for v in table[name]] for name in _TEXTS},
        "notes": [
            [scrub(note) for note in notes] if pd.api.types.is_list_like(notes) else []
            for notes in table["notes"]
        ],
        "numbers": {name: numbers(table[name]) for name in (*_POSITION, *computed)},
    }


def place_series(explorer: pd.DataFrame, domain: Domain) -> dict[str, Any]:
    """What the page needs to work each place out again; null where there is no such series."""
    damp, dry, months = (
        explorer.filter(like=stem).to_numpy(float) for stem in ("damp_", "dry_", "month_")
    )
    error = explorer.reindex(columns=["error"])["error"].to_numpy(float) * _BETWEEN_CHECKS
    return {
        "damp": [_trimmed(row.reshape(domain.energy_terms, -1)) for row in damp],
        "dry": [_trimmed(row[:, None]) for row in dry],
        "monthsPerMille": [_whole(1000 * row) for row in months],
        "imprecise": {
            str(place): float(f"{min(error[place], 1e6):.2g}")
            for place in np.flatnonzero(error > PROMISED_ERROR)
        },
    }


def _whole(values: Array) -> list[int] | None:
    return np.round(values).astype(int).tolist() if np.isfinite(values).all() else None


def _trimmed(coefficients: Array) -> list[int] | None:
    """The count of columns, and then the rows, without those at the end that are all zero."""
    rows, columns = (axis.max(initial=0) + 1 for axis in np.nonzero(coefficients))
    return _whole(np.append(columns, coefficients[:rows, :columns]))
