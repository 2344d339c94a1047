"""The look that all figures share, and how one is saved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from dampheat.errors import InputError
from dampheat.files import atomic_path

#: Okabe and Ito's colours, which the colour-blind can tell apart. In grey, `MARKERS` do so.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")

INK = "#22272B"
MUTED = "#5F6870"
FAINT = "#E3E6E9"

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 12,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.dpi": 150,
    "figure.titlesize": 14,
    "figure.titleweight": "bold",
    "font.size": 11,
    "grid.color": FAINT,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "svg.hashsalt": "dampheat",
    "text.color": INK,
    # A `$` in a site's name is a dollar sign. Log axes therefore need plain tick labels.
    "text.parse_math": False,
    "xtick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
}


@contextmanager
def figure(path: str | Path, *, size: tuple[float, float] = (10, 5.6)) -> Iterator[Figure]:
    """Yield a figure of `size` inches with constrained layout, and save it when the block ends.

    The suffix of `path` chooses the format. The user's own matplotlib settings play no part.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(
            f"{path}: the name's ending gives no format for a figure. "
            f"End it in one of {', '.join(f'.{known}' for known in FORMATS)}."
        )
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from")
        drawing = Figure(figsize=size, layout="constrained")
        FigureCanvasAgg(drawing)
        yield drawing
        with atomic_path(path) as partial:
            drawing.savefig(partial, format=kind)
