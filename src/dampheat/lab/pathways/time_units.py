"""What one unit of the stress column is in hours, and how far to scale it down for exp(x)."""

import math
import re

#: Bruckman et al. (2013) count time in months of this many hours.
PAPER_UNIT_H = 720.0

_HOURS_IN = {
    **dict.fromkeys(("min", "mins", "minutes"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("d", "day", "days"), 24.0),
    **dict.fromkeys(("wk", "week", "weeks"), 168.0),
    **dict.fromkeys(("month", "months"), PAPER_UNIT_H),
    **dict.fromkeys(("yr", "year", "years"), 8760.0),
}
_TIME_WORDS = {
    *("t", "time", "duration", "exposure", "age", "aging", "ageing", "elapsed"),
    *("test", "chamber", "stress", "dh", "damp", "heat", "in", "of"),
}
#: A time with no unit that ends below this is as likely to be in days or months as in hours.
_FEWEST_LIKELY_HOURS = 200
#: Beyond this, exp(x) is a spike at the last reading.
_LARGEST_USEFUL_EXPONENT = 30


def stated_hours_per_unit(column: str) -> float | None:
    """From a name such as `hours`, `time_h` or `Exposure (days)`.

    Any other word rules it out, since `dose (kW h)` and `time (1000 h)` are not in hours.
    """
    words = [word for word in _words(column) if word not in _TIME_WORDS]
    return _HOURS_IN.get(words[0]) if len(words) == 1 else None


def looks_like_hours(column: str, largest: float) -> bool:
    """Whether a column is called a time, without a unit, and is as long as a chamber test."""
    words = _words(column)
    return bool(words) and set(words) <= _TIME_WORDS and _FEWEST_LIKELY_HOURS <= largest <= 1e5


def exponential_scale(largest: float, hours_per_unit: float | None) -> float:
    """The paper's month where the unit is known, so that the unit does not change the fit."""
    scale = PAPER_UNIT_H / hours_per_unit if hours_per_unit else 1.0
    if largest / scale <= _LARGEST_USEFUL_EXPONENT:
        return scale
    return float(10 ** math.floor(math.log10(largest)))


def _words(column: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", column).casefold())
