"""The system's loss distributions."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from solidez.core.entities import MODALITIES, SYSTEM
from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.style import INK, SKY, SMALL, VERMILION
from solidez.tables.losses import LOSS_HISTOGRAM, LOSS_SUMMARY

MARKS: dict[str, dict[str, Any]] = {
    "expected_loss": {"color": INK, "linestyle": "--", "linewidth": 1.3},
    "value_at_risk": {"color": VERMILION, "linestyle": "-", "linewidth": 1.8},
}


def losses(canvas: Canvas) -> None:
    """A histogram for all loans and for each kind, with expected loss and value at risk."""
    bins = with_figures(canvas.data.now(LOSS_HISTOGRAM))
    bins = bins[bins["bank"] == SYSTEM]
    summary = with_figures(canvas.data.now(LOSS_SUMMARY))
    summary = summary[summary["bank"] == SYSTEM].set_index("modality")
    known = set(bins["modality"]) & set(summary.index)
    kinds = [kind for kind in ("all", *MODALITIES) if kind in known]
    if not kinds:
        return
    level = canvas.language.level(summary["confidence"].iloc[0])
    canvas.heading(canvas.text("losses.heading"))
    canvas.legend((canvas.text(f"losses.{name}", level=level), MARKS[name]) for name in MARKS)
    titles = [canvas.term("modality", kind) for kind in kinds]
    panels = canvas.grid(titles, 84 if canvas.narrow else 120, columns=2 if len(kinds) == 4 else 3)
    for axes, kind in zip(panels, kinds, strict=True):
        # The last bin is wider than the rest, so its height would mislead.
        own = bins[(bins["modality"] == kind) & ~bins["overflow"].astype(bool)].sort_values("bin")
        edges = [*(100 * own["lower"]), 100 * own["upper"].max()]
        axes.stairs(100 * own["probability"], edges, fill=True, color=SKY, alpha=0.75)
        mark_losses(canvas, axes, summary.loc[[kind]].iloc[0], decimals=2)
        low, high = axes.get_xlim()
        value_at_risk = 100 * summary.at[kind, "value_at_risk"]
        axes.set_xlim(max(0, low), max(high, value_at_risk + 0.3 * (value_at_risk - low)))
        axes.set_ylim(0, 125 * own["probability"].max())
        axes.set_xlabel(canvas.text("losses.axis"))
        canvas.scale(axes.xaxis, ticks=4)
        canvas.scale(axes.yaxis, ticks=3)
        axes.xaxis.grid(False)
    canvas.note("losses.scales")
    if bins["overflow"].any():
        canvas.note("losses.overflow")


def mark_losses(canvas: Canvas, axes: Axes, summary: pd.Series, *, decimals: int) -> None:
    """A line and a figure at the expected loss, and at the value at risk."""
    for (name, style), height in zip(MARKS.items(), (0.95, 0.6), strict=True):
        axes.axvline(100 * summary[name], label=name, **style)
        axes.annotate(
            canvas.language.percent(summary[name], decimals),
            (100 * summary[name], height),
            (4, 0),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            size=SMALL,
            va="center_baseline",
        )
