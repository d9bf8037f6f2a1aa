"""What all figures share: size, colours, lettering, and how they are saved."""

import math
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import (
    AutoLocator,
    LogLocator,
    MaxNLocator,
    NullLocator,
    ScalarFormatter,
    SymmetricalLogLocator,
)

from rnought.inputs.settings.sections import Labels
from rnought.model.groups import families
from rnought.model.latex import Notation, number_latex
from rnought.present import saving
from rnought.storage.files import replacing
from rnought.storage.ingested import read_settings

# The colour-blind safe palette of Okabe and Ito (2008), less its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED = COLOURS[:2]
GREY = "#666666"
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (1.2, 1.2)))

# The text width of a journal page, in inches.
WIDTH = 7.0

matplotlib.rcdefaults()
matplotlib.rcParams.update(
    {
        "axes.formatter.limits": (-4, 6),
        "axes.formatter.useoffset": False,
        "axes.linewidth": 0.6,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 9.5,
        "axes.titley": 1.0,
        "figure.dpi": saving.POINTS_PER_INCH,
        "figure.labelsize": 9,
        "figure.titlesize": 10,
        "font.family": ["STIXGeneral", "DejaVu Sans"],
        "font.size": 9,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "mathtext.fontset": "stix",
        "pdf.fonttype": 42,  # many journals refuse the default, Type 3
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
    }
)


def plain(text: str, width: int | None = None, lines: int | None = None) -> str:
    """The user's text, wrapped, so that matplotlib shows it and reads no mathematics into it."""
    words = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    if width:
        words = textwrap.fill(words, width, max_lines=lines, placeholder="…")
    return words.replace("$", r"\$")


class Lettering:
    """The words and symbols of one model. `names` keeps look-alike symbols apart."""

    def __init__(self, labels: Labels, names: Iterable[str] = ()) -> None:
        self.labels = labels
        self._notation, self._members = Notation(names), families(labels.units)

    @classmethod
    def read(cls, labels_json: Path, names: Iterable[str] = ()) -> "Lettering":
        return cls(read_settings(labels_json, Labels), names)

    def symbol(self, name: str) -> str:
        return f"${self._notation.name(name)}$"

    def description(self, name: str, width: int = 32, lines: int = 2) -> str:
        return plain(self.labels.labels.get(name, ""), width, lines)

    def unit(self, *names: str) -> str:
        """The unit that these parameters, compartments or populations share, or else ""."""
        units = self.labels.units
        own = [member for name in names for member in self._members.get(f"{name}(0)", [name])]
        found = {units.get(name) or units.get(f"{name}(0)", "") for name in own}
        unit = found.pop() if len(found) == 1 else ""
        return "" if unit.casefold() in ("1", "-", "dimensionless") else plain(unit, 30, 1)

    def axis(self, name: str) -> str:
        """The symbol, and the unit where there is one."""
        unit = self.unit(name)
        return self.symbol(name) + (f" ({unit})" if unit else "")

    def legend(self, name: str, width: int = 32) -> str:
        """The symbol, and the description where there is one."""
        description = self.description(name, width, 1)
        return self.symbol(name) + (f": {description}" if description else "")

    @property
    def time(self) -> str:
        unit = plain(self.labels.time_unit, 30, 1)
        plural = "s" if unit in ("second", "minute", "hour", "day", "week", "month", "year") else ""
        return f"Time ({unit}{plural})" if unit else "Time"


def tick_number(value: float, digits: int = 3) -> str:
    """A number with a true minus sign, and its power of ten written out."""
    text = f"{value:.{digits}g}"
    if 1 <= abs(value) < 1e6:
        text = f"{float(text):.15g}"
    return f"${number_latex(text)}$" if "e" in text else text.replace("-", "−")


def logarithmic(axis: Axis, linear_below: float = 0.0) -> None:
    """A logarithmic scale with few ticks. With `linear_below`, it reaches down to zero."""
    set_scale = axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale
    if linear_below:
        set_scale("symlog", linthresh=linear_below, linscale=0.6)
        ticks = SymmetricalLogLocator(linthresh=linear_below, base=10)
        ticks.set_params(numticks=6)
        axis.set_major_locator(ticks)
    else:
        set_scale("log")
        axis.set_major_locator(LogLocator(numticks=6))
    axis.set_major_formatter(lambda value, _: tick_number(value))
    axis.set_minor_locator(NullLocator())


def line_style(number: int) -> dict[str, Any]:
    """Neighbours differ in dashes as well as colour, so that they survive printing in grey."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def canvas(height: float, width: float = WIDTH) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    saving.PdfCanvas(figure)
    return figure


def panels(count: int, columns: int = 3, height: float = 1.9) -> tuple[Figure, list[Axes]]:
    """`count` panels, each `height` inches high, in as even a grid as `columns` allows."""
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    figure = canvas(max(rows * height, 2.8), WIDTH if count > 1 else 0.7 * WIDTH)
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(i, columns)]) for i in range(count)]


def notice(text: str) -> Figure:
    """A figure that says why there is nothing to draw."""
    wrapped = plain(text, 100, 12)
    figure = canvas(0.6 + 0.16 * wrapped.count("\n"))
    figure.text(0.5, 0.5, wrapped, ha="center", va="center", color=GREY)
    return figure


class _Ticks(ScalarFormatter):
    """A very large or small number carries its own power of ten, not one at the axis's end."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos)
        if not (text and super().get_offset()):
            return text
        return tick_number(x if float(text.replace("−", "-")) else 0.0, 8)

    def get_offset(self) -> str:
        return ""


def save(figure: Figure, stem: Path) -> None:
    """Write <stem>.png and <stem>.pdf. Equal figures give equal bytes."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_Ticks())
            is_long = not 1e-3 < max(map(abs, axis.get_view_interval())) < 1e5
            if is_long and axis.axis_name == "x" and type(axis.get_major_locator()) is AutoLocator:
                axis.set_major_locator(MaxNLocator(3))
    pdf = saving.as_pdf(figure)
    # Where a colour stands for a number, it must stay exact.
    has_scale = any(axes.get_label() == "<colorbar>" for axes in figure.axes)
    for suffix, content in {"png": saving.as_png(pdf, not has_scale), "pdf": pdf}.items():
        with replacing(stem.with_name(f"{stem.name}.{suffix}")) as scratch:
            scratch.write_bytes(content)
