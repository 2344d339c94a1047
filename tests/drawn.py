"""Inputs for figures, and ways to read a figure back."""

from contextlib import contextmanager
from functools import cache
from itertools import combinations
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import dampheat
from dampheat.analysis.columns import percentile_columns

NO_REGIONS = dict.fromkeys(("world", "europe", "usa", "china", "india"))
WITH_LIFETIME = {"test": {"hours_to_failure": 2000}, "uncertainty": {"draws": 256}}


@cache
def _sample_sites():
    files = sorted(dampheat.SAMPLE.glob("*.gz"))
    return pd.concat([dampheat.analyse_file(f, WITH_LIFETIME) for f in files], ignore_index=True)


def sample_sites():
    return _sample_sites().copy()


def sample_grid(latitude, longitude):
    """A grid whose cells hold the sample's rows in turn."""
    sites, config = sample_sites(), dampheat.load_config()
    rows = np.arange(len(latitude) * len(longitude)).reshape(len(latitude), -1) % len(sites)
    axes = ("latitude", "longitude")
    numbers = sites.select_dtypes("number").drop(columns=list(axes))
    grid = xr.Dataset(
        {name: (axes, numbers[name].to_numpy()[rows]) for name in numbers},
        {"latitude": latitude, "longitude": longitude},
    )
    bounds = percentile_columns("test_hours", config)
    grid["test_hours_percentiles"] = grid[bounds].to_dataarray("percentile").drop_vars("percentile")
    return grid.drop_vars(bounds).assign_coords(percentile=list(config.uncertainty.percentiles))


@contextmanager
def watching():
    """Yield a list that gains each saved figure, with the box of each drawn text in `words`."""
    saved, save = [], Figure.savefig

    def watched(figure, path, **options):
        save(figure, path, **options)
        saved.append(figure)

    def noted(text, renderer, draw=Text.draw):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            vars(text.get_figure(root=True)).setdefault("words", {})[text] = Text.get_window_extent(
                text
            )

    with mock.patch.object(Figure, "savefig", watched), mock.patch.object(Text, "draw", noted):
        yield saved


def words(figure):
    return [text.get_text() for text in figure.words]


def titled(figures, start):
    (found,) = [figure for figure in figures if start in figure.texts[0].get_text()]
    return found


def layout_faults(figure):
    """Texts that leave the figure or overlap another."""
    boxes = [(text.get_text(), box.padded(-1)) for text, box in figure.words.items()]
    cut = [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    return cut + [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


def colour_at(path: Path, axes, longitude, latitude):
    """The saved picture's RGB bytes at a place on one of its maps."""
    xy = axes.projection.transform_point(longitude, latitude, axes.projection.as_geodetic())
    column, row = axes.transData.transform(xy).astype(int)
    return tuple(np.rint(255 * imread(path)[-1 - row, column, :3]).astype(int))
