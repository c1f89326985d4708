"""The fan chart of each sector's past-due ratio."""

from typing import Any

import pandas as pd

from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.style import BLUE, INK, VERMILION
from solidez.report.charts.timeline import Timeline
from solidez.report.vocabulary import in_order
from solidez.tables.outlook import RISK_OUTLOOK, RISK_OUTLOOK_PATHS

_LINES: dict[str, dict[str, Any]] = {
    "observed": {"color": INK, "linewidth": 1.8},
    "forecast": {"color": BLUE, "linewidth": 1.8, "linestyle": "--"},
    "earlier": {"color": VERMILION, "linewidth": 1.4, "linestyle": ":"},
}
_BANDS = {"half": ("q25", "q75", 0.3), "most": ("q05", "q95", 0.15)}


def outlook(canvas: Canvas) -> None:
    """The ratio so far, what earlier outlooks expected of it, and this month's bands."""
    data, horizon = canvas.data, canvas.data.settings.riskmap.horizon
    rows = in_order(data, with_figures(data.now(RISK_OUTLOOK_PATHS)))
    if rows.empty:
        return
    past = with_figures(data.history(RISK_OUTLOOK))
    past = past.set_index(past["month"] + pd.DateOffset(months=horizon)).sort_index()
    past = past[: data.month]
    lines = [name for name in _LINES if name != "earlier" or len(past)]
    legend = [(canvas.text(f"outlook.{name}", months=horizon), _LINES[name]) for name in lines]
    legend += [
        (
            canvas.text(f"stressed.{name}"),
            {"color": BLUE, "alpha": 1.4 * alpha, "linewidth": 9, "solid_capstyle": "butt"},
        )
        for name, (_, _, alpha) in _BANDS.items()
    ]
    canvas.legend(legend)
    months = rows["target_month"]
    timeline = Timeline(canvas, months.to_frame("month"), months.max())
    for sector, own in rows.groupby("sector", sort=False):
        path = 100 * own.set_index("target_month").sort_index().select_dtypes("number")
        canvas.heading(canvas.text("outlook.axis", sector=canvas.term("sector", sector)))
        axes = timeline.panel(170)
        for name, (low, high, alpha) in _BANDS.items():
            under, over = timeline.spread(path[low]), timeline.spread(path[high])
            axes.fill_between(
                timeline.x, under, over, color=BLUE, alpha=alpha, linewidth=0, label=name
            )
        values = {
            "observed": path["ratio"][: data.month],
            "forecast": path["ratio"][data.month :],
            "earlier": 100 * past.loc[past["sector"] == sector, "forecast"],
        }
        for name in lines:
            axes.plot(timeline.x, timeline.spread(values[name]), label=name, **_LINES[name])
        axes.set_ylim(bottom=0)
    canvas.note("outlook.path")
