"""Panels with one labelled row for each bank, term or scenario."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from solidez.report.charts.canvas import MARGIN, Canvas
from solidez.report.charts.style import GRID, SMALL, fit, text_width

_WIDEST_LABEL = 270


def row_panel(
    canvas: Canvas, labels: Sequence[str], unit: str, *, pitch: float = 20, right: float = 14
) -> Axes:
    """Axes with row `i` at y = i, from the top down, and `pitch` points of room for its marks.

    Labels stand to the left of their rows or, on a phone, above them.
    """
    above = 13 if canvas.narrow else 0
    room = canvas.width - 24 if canvas.narrow else _WIDEST_LABEL
    labels = [fit(label, room, SMALL) for label in labels]
    left = 12 if canvas.narrow else max(text_width(label, SMALL) for label in labels) + 14
    step, top = pitch + above, canvas.y
    axes = canvas.panel(step * len(labels), left=left, right=right, below=44)
    for row, label in enumerate(labels):
        if canvas.narrow:
            canvas.write(MARGIN, top + step * row + 9, label, size=SMALL)
        else:
            canvas.write(left - 10, top + step * (row + 0.5), label, size=SMALL, ha="right")
    shift = above / step / 2
    axes.set_ylim(len(labels) - 0.5 - shift, -0.5 - shift)
    axes.set_yticks([])
    if canvas.narrow:  # Rules show which marks a label belongs to.
        rules = [row - 0.5 - shift for row in range(len(labels))]
        axes.hlines(rules, 0, 1, transform=axes.get_yaxis_transform(), color=GRID, zorder=0)
    axes.set_xlabel(unit)
    canvas.scale(axes.xaxis, ticks=5 if canvas.narrow else 8)
    return axes
