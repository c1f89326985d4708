"""LRMES and SRISK over time, and what moved net capital."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from solidez.core.entities import SYSTEM
from solidez.models.srisk.basis import basis_of, system_basis
from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.rows import row_panel
from solidez.report.charts.style import BLUE, INK, RULE, SMALL, VERMILION, Z95, series_style
from solidez.report.charts.timeline import Timeline
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.srisk import LRMES, OWN, SRISK

_EFFECTS = ("equity", "valuation", "lrmes", "liabilities", "cross", "coverage")
_DASHES = ("-", "--", ":", "-.")


def lrmes(canvas: Canvas) -> None:
    """Each listed bank's LRMES by both models, each in its band."""
    rows = with_figures(canvas.data.history(LRMES)).assign(basis="")
    if rows.empty:
        return
    timeline, panels = Timeline(canvas, rows), []
    for model, column, error in (
        ("paper", "lrmes", "std_error"),
        ("beta", "lrmes_beta", "lrmes_beta_std_error"),
    ):
        if rows[column].notna().any():
            canvas.heading(canvas.text("lrmes.axis", model=canvas.term("model", model)))
            panels.append(_by_bank(canvas, timeline, rows, column, error, 0.01))
    _same_scale(panels)
    canvas.note("band")
    if len(panels) > 1:
        canvas.note("beta_band")


def srisk(canvas: Canvas) -> None:
    """The system's SRISK at each capital ratio, and each bank's shortfall at the highest."""
    rows = with_figures(canvas.data.history(SRISK))
    system, banks = rows[rows["bank"] == SYSTEM], rows[rows["bank"] != SYSTEM]
    if banks.empty:
        return
    timeline = Timeline(canvas, rows)
    amounts = rows[["srisk", "shortfall", "srisk_beta", "shortfall_beta"]]
    scale, unit = canvas.language.pesos_unit(amounts.abs().max(axis=None))
    ratios, both = sorted(rows["k"].unique(), reverse=True), system["srisk_beta"].notna().any()
    styles = [
        series_style(i)
        | {"color": INK, "markerfacecolor": "white" if i else INK, "linestyle": _DASHES[i % 4]}
        for i in range(len(ratios))
    ]
    floor = (banks["liabilities_of"] == OWN).any()
    canvas.heading(canvas.text("srisk.system_floor" if floor else "srisk.system", unit=unit))
    legend = list(zip([_ratio(canvas, k) for k in ratios], styles, strict=True))
    if both:
        colours = {"paper": INK, "beta": VERMILION}
        legend += [(canvas.term("model", m), {"color": colour}) for m, colour in colours.items()]
    if calm := system["srisk_no_crisis"].notna().any():
        legend.append((canvas.text("srisk.no_crisis"), {"color": BLUE}))
    canvas.legend(legend)
    axes = timeline.panel(190 if both else 150)
    basis = system_basis(rows)
    for k, style in zip(ratios, styles, strict=True):
        at_k = system[system["k"] == k]
        # No line joins two months that measure different things.
        for _, alike in at_k.groupby(at_k["month"].map(basis)):
            total = alike.set_index("month")[["srisk", "srisk_beta", "srisk_no_crisis"]] / scale
            # The system's `std_error` is that of its net shortfall, in which surpluses count too.
            parts = banks[(banks["k"] == k) & banks["month"].isin(total.index)].set_index("month")
            low, high = (
                (parts["shortfall"] + z * parts["std_error"]).clip(lower=0).groupby("month").sum()
                for z in (-Z95, Z95)
            )
            timeline.band(axes, low / scale, high / scale, INK)
            timeline.line(axes, total["srisk"], **style)
            if both:
                timeline.band(axes, total["srisk"], total["srisk_beta"], VERMILION)
                timeline.line(axes, total["srisk_beta"], label="beta", **_in(VERMILION, style))
            if calm:
                timeline.line(axes, total["srisk_no_crisis"], label="calm", **_in(BLUE, style))
    top = axes.get_ylim()[1] if system[["srisk", "srisk_beta"]].any(axis=None) else 1
    axes.set_ylim(-0.04 * top, top)

    highest, panels = banks[banks["k"] == ratios[0]], []
    for model, column, error in (
        ("paper", "shortfall", "std_error"),
        ("beta", "shortfall_beta", "srisk_beta_std_error"),
    ):
        if highest[column].notna().any():
            name, k = canvas.term("model", model), _ratio(canvas, ratios[0])
            canvas.heading(canvas.text("srisk.banks", model=name, unit=unit, k=k))
            # The group may lack capital where the bank's own liabilities show a surplus.
            unknown = (highest["liabilities_of"] == OWN) & (highest[column] <= 0)
            drawn = highest.assign(
                basis=basis_of(highest), **{column: highest[column].mask(unknown)}
            )
            panels.append(_by_bank(canvas, timeline, drawn, column, error, scale))
            panels[-1].axhline(0, color=RULE, linewidth=1, zorder=1)
    _same_scale(panels)
    canvas.note("band")
    canvas.note("srisk.band")
    if both:
        canvas.note("beta_band")
        canvas.note("srisk.range")
    if floor:
        canvas.note("srisk.floor")
    if (breaks := basis.ne(basis.shift(fill_value=basis.iloc[0]))).any():
        x = timeline.x[timeline.spread(breaks) == 1] - 0.5
        for each in (axes, *panels):
            each.vlines(x, 0, 1, color=RULE, linestyle=":", transform=each.get_xaxis_transform())
        canvas.warn("srisk.breaks")


def net_capital(canvas: Canvas) -> None:
    """A waterfall from the six effects to the change in the system's net capital, at each k."""
    rows = with_figures(canvas.data.now(NET_CAPITAL_DECOMPOSITION))
    rows = rows[(rows["bank"] == SYSTEM) & (rows["base_month"] < rows["month"])]
    if rows.empty:
        return
    language = canvas.language
    columns = [f"{effect}_effect" for effect in _EFFECTS]
    scale, unit = language.pesos_unit(rows[[*columns, "change"]].abs().max(axis=None))
    rebased = rows["coverage_effect"].any()
    names = (*_EFFECTS[:-1], "comparable", "basis", "with_basis")
    labels = [
        canvas.text(f"net_capital.{name}") for name in (names if rebased else (*_EFFECTS, "change"))
    ]
    reach = rows[columns].cumsum(axis=1).to_numpy() / scale
    low, high = min(0, reach.min()), max(0, reach.max())
    span = high - low or 1
    for _, row in rows.sort_values("k").iterrows():
        since = language.month(row["base_month"])
        canvas.heading(canvas.text("net_capital.axis", since=since, k=_ratio(canvas, row["k"])))
        axes = row_panel(canvas, labels, unit, pitch=19 if canvas.narrow else 22)
        widths = row[columns].to_numpy(dtype=float) / scale
        starts = np.array([0, *widths[:-1].cumsum()])
        colours = [BLUE if width >= 0 else VERMILION for width in widths]
        widths, starts = np.r_[widths, row["change"] / scale], np.r_[starts, 0]
        if rebased:  # The comparable change is the total, and what follows it is grey.
            widths, starts = np.insert(widths, -2, starts[-2]), np.insert(starts, -2, 0)
            colours[-1:] = [INK, RULE, RULE]
        else:
            colours.append(INK)
        height = 0.36 if canvas.narrow else 0.66
        axes.barh(range(len(widths)), widths, height, left=starts, color=colours)
        for y, (start, width) in enumerate(zip(starts, widths, strict=True)):
            figure = language.number(width, 1 if span >= 10 else 2, signed=True)
            x = max(start, start + width) + span / 80
            axes.text(x, y, figure, size=SMALL, va="center_baseline")
        axes.set_xlim(low - span / 50, high + span * (0.2 if canvas.narrow else 0.1))
        if not canvas.narrow:
            axes.axvline(0, color=RULE, linewidth=1)
    if rebased:
        canvas.note("net_capital.about_basis")
    if pd.isna(prices := rows["price_month"].iloc[0]):
        canvas.warn("net_capital.nominal")
    else:
        canvas.note("net_capital.real", month=language.month(prices))


def _in(colour: str, style: dict[str, Any]) -> dict[str, Any]:
    """The style of a k, in another colour."""
    face = colour if style["markerfacecolor"] == INK else "white"
    return style | {"color": colour, "markerfacecolor": face}


def _ratio(canvas: Canvas, k: float) -> str:
    return f"k\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{canvas.language.percent(k)}"


def _by_bank(
    canvas: Canvas, timeline: Timeline, rows: pd.DataFrame, column: str, error: str, scale: float
) -> Axes:
    """A line for each bank, which breaks where the column `basis` changes."""
    # A bank keeps its colour from chart to chart, even if it has figures in only one.
    listed = sorted({*canvas.data.history(LRMES)["bank"], *rows["bank"]})
    styles = {bank: series_style(listed.index(bank)) for bank in sorted(set(rows["bank"]))}
    canvas.legend((canvas.name(bank), style) for bank, style in styles.items())
    axes = timeline.panel(170)
    for bank, style in styles.items():
        for _, own in rows[rows["bank"] == bank].set_index("month").groupby("basis"):
            value, half = own[column] / scale, Z95 * own[error] / scale
            timeline.band(axes, value - half, value + half, style["color"])
            timeline.line(axes, value, label=bank, **style)
    return axes


def _same_scale(panels: list[Axes]) -> None:
    """Give the panels one scale that includes zero, so that the two models can be compared."""
    limits = [0, *(limit for axes in panels for limit in axes.get_ylim())]
    for axes in panels:
        axes.set_ylim(min(limits), max(limits))
