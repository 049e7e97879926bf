"""The look that all figures share."""

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from moonfix.atomic import replacing

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
SKY, GREY = "#56B4E9", "#666666"
SERIES = ((BLUE, "o"), (VERMILION, "s"), (GREEN, "^"), (PURPLE, "v"))
METHOD_NAMES = {"method1": "Method 1", "method2": "Method 2"}

# How a value from the paper is marked.
PAPER: dict[str, Any] = {
    "marker": "D",
    "linestyle": "none",
    "markerfacecolor": "none",
    "markersize": 7.5,
    "zorder": 5,
}

_WIDTH_IN = 6.8
_STYLE: Any = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


def new_figure(note: str, height_in: float = 2.9) -> Figure:
    """`note` goes in the corner, and says where the data come from."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(_WIDTH_IN, height_in))
    margin = (0.06 + 0.11 * (note.count("\n") + 1)) / height_in
    figure.set_layout_engine("constrained", rect=(0, margin, 1, 1 - margin))
    figure.text(0.995, 0.01, note, ha="right", va="bottom", size=6.5, color=GREY, parse_math=False)
    return figure


def count_passes(count: int) -> str:
    return "one pass" if count == 1 else f"{count} passes"


def trial_note(summary: Any) -> str:
    """For a table from `summarise`."""
    failed = summary["failed"].sum()
    fixes = summary["trials"].sum()
    return f"Simulated: {summary['trials'].max():,} trials; {failed:,} of {fixes:,} fixes failed"


def log_scale(axes: Any, which: str = "y") -> None:
    """A logarithmic axis with plain numbers, which also copes with having no data."""
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_data_interval()
    if not 0 < high < float("inf"):
        getattr(axes, f"set_{which}lim")(1, 10)
    getattr(axes, f"set_{which}scale")("log")
    low, high = sorted(axis.get_view_interval())
    if high < 60 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_formatter(NullFormatter())


def mark_level(axes: Any, value: float, text: str) -> None:
    """A labelled horizontal line."""
    axes.axhline(value, color=GREY, linewidth=0.8, linestyle=":")
    place = {"transform": axes.get_yaxis_transform(), "va": "center", "rotation": 90}
    axes.text(1.01, value, text, size=7, color=GREY, **place)


def _say_what_changed(figure: Figure, changed: str) -> None:
    """In a strip that is added between the panels and the note."""
    lines = textwrap.wrap(f"Changed: {changed}", 115, max_lines=5, placeholder=" …")
    (width_in, height_in), strip_in = figure.get_size_inches(), 0.04 + 0.13 * len(lines)
    engine, taller_in = figure.get_layout_engine(), height_in + strip_in
    note_in = engine.get()["rect"][1] * height_in if engine else 0.0
    margin = (note_in + strip_in) / taller_in
    figure.set_size_inches(width_in, taller_in)
    figure.set_layout_engine("constrained", rect=(0, margin, 1, 1 - margin))
    figure.text(
        0.005, margin, "\n".join(lines), va="top", size=7.5, color=VERMILION, parse_math=False
    )


def save(figure: Figure, paths: Iterable[str | Path], changed: str = "") -> None:
    """In the format of each name. A PDF gets no date, so the same data give the same bytes.

    `changed` goes on its face, and into a PNG's description.
    """
    if changed:
        _say_what_changed(figure, changed)
    metadata = {".pdf": {"CreationDate": None}, ".png": {"Description": changed or None}}
    for path in map(Path, paths):
        with replacing(path) as partial:
            figure.savefig(partial, metadata=metadata.get(path.suffix))
        figure.set_layout_engine("none")  # the layout is done, and would take as long again
