"""The loss distributions from public files: the system's, and every lender's."""

from typing import Any

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.losses import MARKS, mark_losses
from solidez.report.charts.rows import row_panel
from solidez.report.charts.style import BLUE, INK, SKY, VERMILION
from solidez.tables.credit_losses import CREDIT_LOSS_QUANTILES, CREDIT_LOSSES

_BINS = 24
_BANDS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "most": ("q05", "q95", {"color": SKY, "linewidth": 4}),
    "half": ("q25", "q75", {"color": BLUE, "linewidth": 7}),
}
_POINTS: dict[str, dict[str, Any]] = {
    "expected_loss": {"color": INK, "marker": "|", "markersize": 11, "markeredgewidth": 1.6},
    "value_at_risk": {"color": VERMILION, "marker": "D", "markersize": 4},
}


def credit_losses(canvas: Canvas) -> None:
    """A histogram for the system, and then a row for each lender, the largest first."""
    rows = with_figures(canvas.data.now(CREDIT_LOSSES)).set_index("bank")
    if SYSTEM in rows.index:
        _system(canvas, rows.loc[[SYSTEM]].iloc[0])
    if len(lenders := rows.drop(index=SYSTEM, errors="ignore")):
        _lenders(canvas, lenders.sort_values("exposure", ascending=False, kind="stable"))
        canvas.note("credit_losses.releases")
    if rows["default_rule"].any():
        canvas.warn("credit_losses.default_rule")


def _system(canvas: Canvas, summary: pd.Series) -> None:
    stored = canvas.data.now(CREDIT_LOSS_QUANTILES)
    stored = stored[stored["bank"] == SYSTEM].sort_values("probability")
    losses = 100 * stored["loss"].to_numpy()
    edges = np.linspace(losses[0], losses[-1], _BINS + 1)
    level = canvas.language.level(summary["confidence"])
    canvas.heading(canvas.text("credit_losses.system"))
    canvas.legend((canvas.text(f"losses.{name}", level=level), MARKS[name]) for name in MARKS)
    axes = canvas.panel(120, below=46)
    shares = 100 * np.diff(np.interp(edges, losses, stored["probability"]))
    axes.stairs(shares, edges, fill=True, color=SKY, alpha=0.75)
    mark_losses(canvas, axes, summary, decimals=1)
    axes.set_ylim(0, 1.25 * shares.max() or 1)
    axes.set_xlabel(canvas.text("credit_losses.axis"))
    canvas.scale(axes.xaxis, ticks=5 if canvas.narrow else 8)
    canvas.scale(axes.yaxis, ticks=3)
    axes.xaxis.grid(False)


def _lenders(canvas: Canvas, rows: pd.DataFrame) -> None:
    level = canvas.language.level(rows["confidence"].iloc[0])
    canvas.heading(canvas.text("credit_losses.lenders"))
    bands = [(canvas.text(f"stressed.{name}"), band[2]) for name, band in _BANDS.items()]
    points = [(canvas.text(f"losses.{n}", level=level), s | {"ls": ""}) for n, s in _POINTS.items()]
    canvas.legend([*bands, *points])
    names = [canvas.name(bank) for bank in rows.index]
    axes = row_panel(canvas, names, canvas.text("credit_losses.axis"), pitch=15)
    places = np.arange(len(rows))
    for name, (low, high, style) in _BANDS.items():
        axes.hlines(places, 100 * rows[low], 100 * rows[high], label=name, **style)
    for name, style in _POINTS.items():
        axes.plot(100 * rows[name], places, linestyle="", label=name, **style)
