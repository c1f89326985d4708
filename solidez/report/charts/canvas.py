"""A figure that is laid out from the top down, and grows to hold what is put on it.

Positions are worked out here, since matplotlib's layout engines draw everything twice.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D

from solidez.report.charts.style import INK, MUTED, SIZE, SMALL, fit, text_width, wrap
from solidez.report.charts.ticks import set_ticks
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.vocabulary import bank_name, term
from solidez.tables.status import Status

WIDE, NARROW = 760, 328
MARGIN = 4
_LINE = 15
_TICK_LABELS = 40
_WARNING = "#9C4400"


def with_figures(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that may be drawn. Any other is a gap, never a zero."""
    return rows[rows["status"] == Status.OK]


class Canvas:
    """The figure that a chart's function draws on, with the data and the language.

    Call `heading`, `legend`, and `panel` or `grid`, in order from the top. Each chart is drawn
    twice for the page: once wide and once narrow. Lengths are in points, which the page shows as
    pixels.

    Parameters
    ----------
    data : ReportData
    language : Language
    narrow : bool
        Whether the chart is for a phone.

    Attributes
    ----------
    width : int
        The width of the figure.
    y : float
        The distance from the top to where the next part goes.
    """

    def __init__(self, data: ReportData, language: Language, *, narrow: bool) -> None:
        self.data = data
        self.language = language
        self.narrow = narrow
        self.width = NARROW if narrow else WIDE
        self.y: float = MARGIN
        self._figure = Figure(dpi=72)
        self._from_top = Affine2D()
        self._points = self._from_top + self._figure.dpi_scale_trans
        self._boxes: dict[Axes, tuple[float, float, float, float]] = {}
        self._notes: list[str] = []
        self._warnings = [self.text("synthetic")] if data.synthetic else []

    def text(self, key: str, **values: object) -> str:
        """The message `charts.KEY`, with its placeholders filled."""
        return self.language.text(f"charts.{key}", **values)

    def term(self, kind: str, name: str) -> str:
        """The name of a sector, variable or other code. A user's own code is not translated."""
        return term(self.language, kind, name)

    def name(self, bank: str) -> str:
        """What the reader calls a bank, or the system."""
        return bank_name(self.data, self.language, bank)

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        """Add a line of text, centred on `y`. `x` is from the left and `y` from the top."""
        self._figure.text(x, y, text, transform=self._points, va="center_baseline", **style)

    def heading(self, text: str) -> None:
        """Add a bold line that says what the next panel measures, and in which unit."""
        self._paragraph(text, SIZE, color=INK, weight="bold")
        self.y += 4

    def legend(self, entries: Iterable[tuple[str, Mapping[str, Any]]]) -> None:
        """Add labels beside samples of their lines or markers, in as many rows as they need.

        Parameters
        ----------
        entries : iterable of (str, mapping)
            Each label, with the keyword arguments of matplotlib's `Line2D` for its sample.
        """
        x: float = MARGIN
        for label, style in entries:
            label = fit(label, self.width - 2 * MARGIN - 24, SMALL)
            width = 24 + text_width(label, SMALL)
            if x > MARGIN and x + width > self.width - MARGIN:
                x, self.y = MARGIN, self.y + _LINE + 1
            middle = self.y + _LINE / 2
            sample = Line2D([x + 1, x + 9, x + 17], [middle] * 3, markevery=[1], **style)
            sample.set_transform(self._points)
            self._figure.add_artist(sample)
            self.write(x + 24, middle, label, size=SMALL)
            x += width + 12
        self.y += _LINE + 8

    def panel(
        self, height: float, *, left: float = _TICK_LABELS, right: float = 14, below: float = 30
    ) -> Axes:
        """Add axes across the figure.

        Parameters
        ----------
        height : float
            The height of the axes, in points.
        left, right, below : float, optional
            The room around the axes for their ticks and labels, in points.

        Returns
        -------
        Axes
        """
        axes = self._axes(left, self.width - left - right, height)
        self.y += height + below
        return axes

    def grid(
        self, titles: Sequence[str], height: float, *, columns: int, below: float = 46
    ) -> Iterator[Axes]:
        """Add axes with titles side by side, or one under another on a phone.

        Parameters
        ----------
        titles : sequence of str
            One for each of the axes.
        height : float
            The height of each, in points.
        columns : int
            The largest number of axes in a row.
        below : float, optional
            The room under each row, in points.

        Yields
        ------
        Axes
            One for each title. Iterate to the end, so that `y` moves below the last row.
        """
        columns = 1 if self.narrow else min(columns, len(titles))
        width = self.width / columns
        for first in range(0, len(titles), columns):
            self.y += _LINE + 6
            for column, title in enumerate(titles[first : first + columns]):
                left = column * width
                self.write(left + MARGIN, self.y - _LINE, fit(title, width - 40), weight="bold")
                yield self._axes(left + _TICK_LABELS, width - _TICK_LABELS - 16, height)
            self.y += height + below

    def scale(self, axis: Axis, *, ticks: int = 5) -> None:
        """Give an axis grid lines and round ticks, in the language's number format.

        Parameters
        ----------
        axis : Axis
            The `xaxis` or `yaxis` of a panel. All its ticks are drawn in one style.
        ticks : int, default 5
            The largest number of intervals between ticks.
        """
        locator = MaxNLocator(ticks, steps=[1, 2, 5, 10])

        def label(value: float, _: int) -> str:
            first, second, *_rest = locator()
            step = second - first
            decimals = next((d for d in range(8) if step * 10**d > 0.99), 8)
            return self.language.number(value, decimals)

        set_ticks(axis, locator, FuncFormatter(label))
        axis.grid(True)

    def note(self, key: str, **values: object) -> None:
        """Add the message `charts.KEY` under the chart, to say how to read it."""
        self._notes.append(self.text(key, **values))

    def warn(self, key: str, **values: object) -> None:
        """Add the message `charts.KEY` under the chart in bold, to warn of a proxy or a gap."""
        self._warnings.append(self.text(key, **values))

    def finish(self) -> Figure | None:
        """The figure at its final size, or None if nothing was drawn."""
        if not self._boxes:
            return None
        self._paragraph(" ".join(self._notes), SMALL, color=MUTED)
        self._paragraph(" ".join(self._warnings), SMALL, color=_WARNING, weight="bold")
        total = round(self.y + MARGIN)
        self._figure.set_size_inches(self.width / 72, total / 72)
        self._from_top.translate(0, -total).scale(1 / 72, -1 / 72)
        for axes, (left, top, width, height) in self._boxes.items():
            bottom = total - top - height
            axes.set_position(
                (left / self.width, bottom / total, width / self.width, height / total)
            )
        return self._figure

    def _axes(self, left: float, width: float, height: float) -> Axes:
        axes = self._figure.add_axes((0, 0, 1, 1), facecolor="none")
        # Fixed places spare matplotlib from measuring every tick label to find them.
        axes.set_title("", y=1)
        axes.xaxis.set_label_coords(0.5, -22 / height)
        axes.yaxis.set_label_coords(0, 0.5)
        self._boxes[axes] = (left, self.y, width, height)
        return axes

    def _paragraph(self, text: str, size: float, *, color: str, weight: str = "normal") -> None:
        room = (self.width - 2 * MARGIN) / (1.14 if weight == "bold" else 1)
        for line in wrap(text, room, size) if text else ():
            self.write(MARGIN, self.y + _LINE / 2, line, size=size, color=color, weight=weight)
            self.y += _LINE
