"""The past-due ratio under stress, and the map of each shock's probability and damage."""

from typing import Any

import numpy as np
import pandas as pd

from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.rows import row_panel
from solidez.report.charts.style import BLUE, INK, MUTED, RULE, VERMILION, series_style
from solidez.tables.riskmap import RISK_DISTRIBUTIONS, RISK_MAP

_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_KINDS = ("base", "shock", "historical", "user")
_MEDIAN: dict[str, Any] = {
    "marker": "o",
    "linestyle": "none",
    "color": INK,
    "markerfacecolor": "white",
    "markersize": 5.5,
}


def stressed(canvas: Canvas) -> None:
    """Each sector's distribution at the horizon, with no stress and under each scenario."""
    rows = with_figures(canvas.data.now(RISK_DISTRIBUTIONS)).sort_values("quantile")
    if rows["kind"].eq("base").all():
        return
    canvas.legend(
        [
            (canvas.text("stressed.median"), _MEDIAN),
            (canvas.text("stressed.half"), _bar(MUTED, 8)),
            (canvas.text("stressed.most"), _bar(MUTED, 1.5)),
        ]
    )
    for sector, own in rows.groupby("sector"):
        spreads = {
            key: 100 * np.interp(_QUANTILES, grid["quantile"], grid["ratio"])
            for key, grid in own.groupby(["kind", "scenario"])
        }
        order = sorted(spreads, key=lambda key: (_KINDS.index(key[0]), -spreads[key][2]))
        labels = [_scenario(canvas, kind, name) for kind, name in order]
        canvas.heading(canvas.term("sector", sector))
        unit = canvas.text("stressed.axis")
        axes = row_panel(canvas, labels, unit, pitch=18 if canvas.narrow else 22)
        q05, q25, q50, q75, q95 = np.array([spreads[key] for key in order]).T
        colours = [BLUE if kind == "base" else VERMILION for kind, _ in order]
        y = np.arange(len(order))
        if order[0][0] == "base":
            axes.axvspan(q05[0], q95[0], color=BLUE, alpha=0.08, linewidth=0)
        axes.hlines(y, q05, q95, colors=colours, linewidth=1.5)
        axes.hlines(y, q25, q75, colors=colours, linewidth=8)
        axes.plot(q50, y, label="median", **_MEDIAN)
        axes.set_xlim(0, 1.05 * q95.max())
    canvas.note("stressed.shade")


def risk_map(canvas: Canvas) -> None:
    """Each shock's probability and damage, with an arrow from the oldest map of the last year."""
    data = canvas.data
    rows = data.now(RISK_MAP)
    now = with_figures(rows)
    if now.empty:
        return
    past = with_figures(data.history(RISK_MAP))
    past = past[past["month"].between(data.month - pd.DateOffset(years=1), data.month, "left")]
    # A map that leaves out other variables, or takes other series, is another model.
    past = past.merge(now[["sector", "shock", "left_out", "stand_ins"]])
    past = past[past["month"] == past["month"].min()]
    styles = {
        shock: {**series_style(index), "linestyle": "none", "markersize": 8}
        for index, shock in enumerate(sorted(set(now["shock"])))
    }
    canvas.heading(canvas.text("risk_map.damage"))
    canvas.legend((canvas.term("shock", shock), style) for shock, style in styles.items())
    columns = ["probability", "damage_mean"]
    before, after = (100 * f.set_index(["sector", "shock"])[columns] for f in (past, now))
    both = pd.concat([before, after])
    right = max(5, 1.1 * both["probability"].max())
    low, high = min(0, both["damage_mean"].min()), max(0.1, both["damage_mean"].max())
    sectors = sorted(set(now["sector"]))
    titles = [canvas.term("sector", sector) for sector in sectors]
    panels = canvas.grid(titles, 190 if canvas.narrow else 250, columns=2)
    for axes, sector in zip(panels, sectors, strict=True):
        for shock, point in after.loc[sector].iterrows():
            style = styles[shock]
            if (sector, shock) in before.index:
                origin = before.loc[(sector, shock)]
                hollow = {**style, "markerfacecolor": "white", "markersize": 6}
                axes.plot(*origin, label=f"{shock} before", **hollow)
                arrow = {"arrowstyle": "->", "color": style["color"], "shrinkA": 4, "shrinkB": 5}
                moved = (point - origin) / np.array([right, high - low])
                if (moved**2).sum() > 0.05**2:  # A shorter arrow would be all head.
                    axes.annotate("", tuple(point), tuple(origin), arrowprops=arrow)
            axes.plot(*point, label=shock, zorder=3, **style)
        axes.axhline(0, color=RULE, linewidth=1, zorder=1)
        axes.set_xlim(-0.04 * right, right)
        axes.set_ylim(low - 0.05 * (high - low), high + 0.1 * (high - low))
        axes.set_xlabel(canvas.text("risk_map.probability"))
        canvas.scale(axes.xaxis)
        canvas.scale(axes.yaxis)
    if past.empty:
        canvas.note("risk_map.no_past")
    else:
        months = (canvas.language.month(month) for month in (past["month"].min(), data.month))
        canvas.note("risk_map.movement", before=next(months), now=next(months))
    if len(now) < len(rows):
        canvas.warn("risk_map.absent", n=len(rows) - len(now))
    if now["left_out"].notna().any():
        canvas.warn("risk_map.left_out")


def _scenario(canvas: Canvas, kind: str, name: str) -> str:
    if kind == "shock":
        return canvas.term("shock", name)
    return canvas.text(f"stressed.{kind}", name=canvas.term("scenario", name))


def _bar(color: str, width: float) -> dict[str, Any]:
    return {"color": color, "linewidth": width, "solid_capstyle": "butt"}
