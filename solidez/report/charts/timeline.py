"""Monthly series, in which a month without a figure is a gap."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedFormatter, FixedLocator

from solidez.report.charts.canvas import Canvas
from solidez.report.charts.ticks import set_ticks


class Timeline:
    """The months from the first with rows to the report's, or to `last`, numbered from 0."""

    def __init__(
        self, canvas: Canvas, rows: pd.DataFrame, last: pd.Timestamp | None = None
    ) -> None:
        self._canvas = canvas
        self._months = pd.date_range(rows["month"].min(), last or canvas.data.month, freq="MS")
        self.x = np.arange(len(self._months))

    def panel(self, height: float) -> Axes:
        """Axes with the months along the bottom."""
        canvas, months = self._canvas, self._months
        axes = canvas.panel(height, right=26)
        most = 4 if canvas.narrow else 10
        step = next((s for s in (1, 2, 3, 6, 12, 24, 60) if len(months) <= s * most), 120)
        ticks = self.x[(months.year * 12 + months.month - 1) % step == 0]
        labels = [
            str(month.year) if step >= 12 else canvas.language.month(month, short=True)
            for month in months[ticks]
        ]
        set_ticks(axes.xaxis, FixedLocator(ticks.tolist()), FixedFormatter(labels))
        pad = max(0.5, len(months) / 80)
        axes.set_xlim(-pad, len(months) - 1 + pad)
        canvas.scale(axes.yaxis, ticks=round(height / 28))
        return axes

    def spread(self, values: pd.Series) -> np.ndarray:
        """Values indexed by month, with NaN in the months that have none."""
        return values.reindex(self._months).to_numpy(dtype=float)

    def line(self, axes: Axes, values: pd.Series, **style: Any) -> None:
        """Draw a line with gaps. Isolated months, the last month and a few others get markers."""
        y = self.spread(values)
        marked = _alone(y) | (self.x[::-1] % max(1, len(y) // 8) == 0)
        axes.plot(self.x, y, markevery=marked.tolist(), markersize=4.5, linewidth=1.6, **style)

    def band(self, axes: Axes, low: pd.Series, high: pd.Series, color: str) -> None:
        """An interval around a line, or a bar at a lone month."""
        lows, highs = self.spread(low), self.spread(high)
        axes.fill_between(self.x, lows, highs, color=color, alpha=0.22, linewidth=0)
        if (alone := _alone(lows)).any():
            axes.vlines(self.x[alone], lows[alone], highs[alone], color=color, alpha=0.5)


def _alone(values: np.ndarray) -> np.ndarray:
    known = np.pad(~np.isnan(values), 1)
    return known[1:-1] & ~known[:-2] & ~known[2:]
