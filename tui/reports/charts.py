"""A Chart block as SVG or PNG. Series differ by dash and marker, so colour may be lost in print."""

import io
import re
import threading
import warnings
from itertools import cycle
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import MaxNLocator

from tui.views.blocks import Chart, Series
from tui.views.colours import OUTCOME_COLOURS

_INCHES = (6.9, 2.4)
_COLOURS = ("#12355b", "#a3400f", "#1d6b3c", "#6a2c82", "#9c1c2b", "#5c5400")
_DASHES = ("--", ":", "-.")
# The views choose characters for a terminal. These are the nearest markers in print.
_MARKERS = {"•": "o", "o": "o", "O": "o", "x": "x", "X": "x", "+": "+", "*": "^", "#": "s"}
_MARKERS |= {"@": "D", "P": "v", "?": "d"}
_STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 8,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.xmargin": 0.02,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.4,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "lines.markerfacecolor": "none",
}
_LATIN_FONTS = ("Arial", "Liberation Sans")
# Of a collection, matplotlib may know only the first face, which for Noto is the Japanese one.
_CHINESE_FONTS = (
    *("Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "Noto Sans CJK SC", "SimHei"),
    *("Source Han Sans SC", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Noto Sans CJK JP"),
)
_DRAWING = threading.Lock()  # matplotlib's settings are global


def chart_svg(chart: Chart, number: int) -> str:
    """Without its title. `number` keeps its ids apart from those of the page's other charts."""
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    # The browser sets the text, so it is no loss that matplotlib's font has no Chinese.
    drawn, _whole = _saved(chart, {"svg.hashsalt": str(number)}, format="svg", metadata=unsigned)
    svg = drawn.decode()
    return re.sub(r'<g id="\w[\w.]*"', "<g", svg[svg.index("<svg") :])


def chart_png(chart: Chart) -> tuple[bytes, bool]:
    """Without its title, and whether this computer had a font for all of its text."""
    installed = set(fontManager.get_font_names())
    fonts = [name for name in _LATIN_FONTS if name in installed][:1]
    fonts += ["DejaVu Sans", *(name for name in _CHINESE_FONTS if name in installed)]
    return _saved(chart, {"font.family": fonts}, format="png", dpi=250)


def _saved(chart: Chart, style: dict[str, Any], **options: Any) -> tuple[bytes, bool]:
    with (
        _DRAWING,
        matplotlib.style.context({**_STYLE, **style}, after_reset=True),
        warnings.catch_warnings(record=True) as missing,
    ):
        warnings.filterwarnings("always", "Glyph .* missing")
        figure = Figure(_INCHES, layout="constrained")
        _draw(figure.add_subplot(), chart)
        if any(series.label for series in chart.series):
            figure.legend(loc="outside upper right", ncols=6, borderaxespad=0, borderpad=0.2)
        file = io.BytesIO()
        figure.savefig(file, transparent=options["format"] == "svg", **options)
    return file.getvalue(), not any("Glyph" in str(each.message) for each in missing)


def _draw(axes: Axes, chart: Chart) -> None:
    dashes = cycle(_DASHES)
    for place, series in enumerate(chart.series):
        key = place if series.colour is None else series.colour
        colour = OUTCOME_COLOURS[key] if isinstance(key, str) else _COLOURS[key % len(_COLOURS)]
        # A guide with no label is known by the points that it runs through.
        dash = next(dashes) if series.style == "guide" and series.label else _DASHES[0]
        _plot(axes, series, colour, dash)
    axes.set_xlabel(chart.x_label)
    axes.set_ylabel(chart.y_label)
    if all(isinstance(x, int) for series in chart.series for x in series.x):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5]))
    for axis, ticks in ((axes.xaxis, chart.x_ticks), (axes.yaxis, chart.y_ticks)):
        if ticks:
            axis.set_ticks([at for at, _name in ticks], [name for _at, name in ticks])


def _plot(axes: Axes, series: Series, colour: str, dash: str) -> None:
    if series.style == "band":
        shade: dict[str, Any] = {"color": colour, "alpha": 0.15, "linewidth": 0}
        axes.fill_between(series.x, series.y, series.upper, label=series.label, **shade)
        return
    (line,) = axes.plot(series.x, series.y, color=colour, label=series.label, linewidth=1)
    if series.style == "points":
        line.set(linestyle="none", marker=_MARKERS.get(series.marker, "p"))
    elif series.style == "guide":
        line.set(linestyle=dash, linewidth=0.9)
