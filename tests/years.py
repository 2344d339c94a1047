"""Sample files and years for tests."""

import gzip
from functools import cache

import numpy as np

from dampheat.weather.read import read_weather
from dampheat.weather.sources import SAMPLE
from dampheat.weather.year import HOURS, Site, WeatherYear


def sample_file(word):
    (path,) = SAMPLE.glob(f"*{word}*")
    return path


def sample_text(word):
    return gzip.decompress(sample_file(word).read_bytes()).decode("latin-1")


@cache
def sample_year(word):
    (year,) = read_weather(sample_file(word)).values()
    return year


def measured_year(temp_c, rh_pct):
    """A year whose module temperature and humidity are given outright."""
    hourly = {"module_temp_c": temp_c, "module_rh_pct": rh_pct}
    return WeatherYear(Site(), {k: np.full(HOURS, v, np.float32) for k, v in hourly.items()})
