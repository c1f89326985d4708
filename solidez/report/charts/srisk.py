"""LRMES and SRISK over time, and what moved net capital."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from solidez.entities import SYSTEM
from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.rows import row_panel
from solidez.report.charts.style import BLUE, INK, RULE, SMALL, VERMILION, Z95, series_style
from solidez.report.charts.timeline import Timeline
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.srisk import LRMES, SRISK

_EFFECTS = ("equity", "valuation", "lrmes", "liabilities", "cross", "coverage")
_DASHES = ("-", "--", ":", "-.")


def lrmes(canvas: Canvas) -> None:
    """Each listed bank's LRMES, in its simulation band."""
    rows = with_figures(canvas.data.history(LRMES))
    if rows.empty:
        return
    canvas.heading(canvas.text("lrmes.axis"))
    axes = _by_bank(canvas, Timeline(canvas, rows), rows, "lrmes", 0.01)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    canvas.note("band")


def srisk(canvas: Canvas) -> None:
    """The system's SRISK at each capital ratio, and each bank's shortfall at the highest."""
    rows = with_figures(canvas.data.history(SRISK))
    system, banks = rows[rows["bank"] == SYSTEM], rows[rows["bank"] != SYSTEM]
    if banks.empty:
        return
    timeline = Timeline(canvas, rows)
    scale, unit = canvas.language.pesos_unit(rows[["srisk", "shortfall"]].abs().max(axis=None))
    ratios = sorted(rows["k"].unique(), reverse=True)
    styles = [
        series_style(i)
        | {"color": INK, "markerfacecolor": "white" if i else INK, "linestyle": _DASHES[i % 4]}
        for i in range(len(ratios))
    ]
    canvas.heading(canvas.text("srisk.system", unit=unit))
    canvas.legend(zip([_ratio(canvas, k) for k in ratios], styles, strict=True))
    axes = timeline.panel(150)
    for k, style in zip(ratios, styles, strict=True):
        total = system[system["k"] == k].set_index("month")["srisk"]
        # The system's `std_error` is that of its net shortfall, in which surpluses count too.
        parts = banks[banks["k"] == k].set_index("month")
        low, high = (
            (parts["shortfall"] + z * parts["std_error"]).clip(lower=0).groupby("month").sum()
            for z in (-Z95, Z95)
        )
        timeline.band(axes, low / scale, high / scale, INK)
        timeline.line(axes, total / scale, **style)
    top = axes.get_ylim()[1] if system["srisk"].any() else 1
    axes.set_ylim(-0.04 * top, top)

    canvas.heading(canvas.text("srisk.banks", unit=unit, k=_ratio(canvas, ratios[0])))
    axes = _by_bank(canvas, timeline, banks[banks["k"] == ratios[0]], "shortfall", scale)
    axes.axhline(0, color=RULE, linewidth=1, zorder=1)
    canvas.note("band")
    canvas.note("srisk.band")
    if banks.groupby("month")["bank"].agg(frozenset).nunique() > 1:
        canvas.warn("srisk.coverage")


def net_capital(canvas: Canvas) -> None:
    """A waterfall from the six effects to the change in the system's net capital, at each k."""
    rows = with_figures(canvas.data.now(NET_CAPITAL_DECOMPOSITION))
    rows = rows[(rows["bank"] == SYSTEM) & (rows["base_month"] < rows["month"])]
    if rows.empty:
        return
    language = canvas.language
    columns = [f"{effect}_effect" for effect in _EFFECTS]
    scale, unit = language.pesos_unit(rows[[*columns, "change"]].abs().max(axis=None))
    labels = [canvas.text(f"net_capital.{name}") for name in (*_EFFECTS, "change")]
    reach = rows[columns].cumsum(axis=1).to_numpy() / scale
    low, high = min(0, reach.min()), max(0, reach.max())
    span = high - low or 1
    for _, row in rows.sort_values("k").iterrows():
        since = language.month(row["base_month"])
        canvas.heading(canvas.text("net_capital.axis", since=since, k=_ratio(canvas, row["k"])))
        axes = row_panel(canvas, labels, unit, pitch=19 if canvas.narrow else 22)
        widths = row[[*columns, "change"]].to_numpy(dtype=float) / scale
        starts = np.array([0, *widths[:-2].cumsum(), 0])
        colours = [*(BLUE if width >= 0 else VERMILION for width in widths[:-1]), INK]
        height = 0.36 if canvas.narrow else 0.66
        axes.barh(range(len(widths)), widths, height, left=starts, color=colours)
        for y, (start, width) in enumerate(zip(starts, widths, strict=True)):
            figure = language.number(width, 1 if span >= 10 else 2, signed=True)
            x = max(start, start + width) + span / 80
            axes.text(x, y, figure, size=SMALL, va="center_baseline")
        axes.set_xlim(low - span / 50, high + span * (0.2 if canvas.narrow else 0.1))
        if not canvas.narrow:
            axes.axvline(0, color=RULE, linewidth=1)
    if pd.isna(prices := rows["price_month"].iloc[0]):
        canvas.warn("net_capital.nominal")
    else:
        canvas.note("net_capital.real", month=language.month(prices))


def _ratio(canvas: Canvas, k: float) -> str:
    return f"k\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{canvas.language.percent(k)}"


def _by_bank(
    canvas: Canvas, timeline: Timeline, rows: pd.DataFrame, column: str, scale: float
) -> Axes:
    # A bank keeps its colour from chart to chart, even if it has figures in only one.
    listed = sorted({*canvas.data.history(LRMES)["bank"], *rows["bank"]})
    styles = {bank: series_style(listed.index(bank)) for bank in sorted(set(rows["bank"]))}
    canvas.legend((canvas.name(bank), style) for bank, style in styles.items())
    axes = timeline.panel(210)
    for bank, style in styles.items():
        own = rows[rows["bank"] == bank].set_index("month")
        value, error = own[column] / scale, Z95 * own["std_error"] / scale
        timeline.band(axes, value - error, value + error, style["color"])
        timeline.line(axes, value, label=bank, **style)
    return axes
