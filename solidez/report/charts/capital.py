"""Banks' capital against what the models require, and the countercyclical buffer."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from solidez.core.entities import SYSTEM
from solidez.models.capital.solvency import on_proxy
from solidez.report.alerts import flagged
from solidez.report.charts.canvas import Canvas, with_figures
from solidez.report.charts.rows import row_panel
from solidez.report.charts.style import BLUE, GRID, INK, MUTED, RULE, SMALL, VERMILION, Z95
from solidez.report.charts.timeline import Timeline
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, IRB_CAPITAL
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL, MACROPRUDENTIAL_RANGE

_HELD = {"marker": "o", "color": BLUE, "linestyle": "none", "markersize": 7}
_ASKED = {"marker": "D", "color": VERMILION, "linestyle": "none", "markersize": 5.5}
_SHORT: dict[str, Any] = {"color": VERMILION, "linewidth": 3, "alpha": 0.55}
_MARGIN: dict[str, Any] = {"color": RULE, "linewidth": 1.5}


def irb(canvas: Canvas) -> None:
    """Each lender's capital and its IRB capital, both over loans, the smallest margin first."""
    rows = canvas.data.now(CAPITAL_COVERAGE)
    drawn = with_figures(rows)
    if drawn.empty:
        return
    marks = {"capital_to_loans": _HELD, "basel_capital": _ASKED}
    proxies = set(drawn.loc[drawn["proxy"].astype(bool), "bank"])
    _held_against_asked(canvas, "irb", rows, marks, proxies)
    canvas.note("irb.bases")
    if canvas.data.now(IRB_CAPITAL)["lgd_source"].eq("default").any():
        canvas.warn("irb.default_lgd")


def macroprudential(canvas: Canvas) -> None:
    """Each bank's solvency against the solvency that its share of systemic risk requires."""
    rows = canvas.data.now(MACROPRUDENTIAL_CAPITAL)
    drawn = with_figures(rows)
    # On a proxy, the gap between the two would only restate the proxy's error.
    if drawn.empty or on_proxy(drawn).any():
        return
    marks = {"solvency": _HELD, "required_solvency": _ASKED}
    ranges = with_figures(canvas.data.now(MACROPRUDENTIAL_RANGE)).set_index("bank")
    axes, shown = _held_against_asked(
        canvas,
        "macroprudential",
        rows,
        marks,
        set(),
        short_banks=flagged(canvas.data, "macroprudential"),
    )
    if ranges.empty:
        required = 100 * shown["required_solvency"]
        error = 100 * Z95 * shown["required_capital_se"] / shown["rwa"]
        low, high = required - error, required + error
    else:
        ends = 100 * ranges[["lowest_required_solvency", "highest_required_solvency"]]
        low, high = ends.reindex(shown["bank"]).to_numpy().T
    axes.hlines(shown.index, low, high, color=INK, linewidth=1, zorder=4)
    canvas.note("macroprudential.error" if ranges.empty else "macroprudential.range")
    if drawn["exposure_source"].eq("estimated").any():
        canvas.warn("estimated")
    if not drawn["converged"].all():
        canvas.warn("macroprudential.not_converged")


def buffer(canvas: Canvas) -> None:
    """Real loan growth, over the buffer that it builds up and releases."""
    rows = with_figures(canvas.data.history(COUNTERCYCLICAL_BUFFER))
    if rows.empty:
        return
    timeline = Timeline(canvas, rows)
    percent = 100 * rows.set_index("month")[["real_growth", "mean", "buffer"]]
    growth = {"color": BLUE, "marker": "o"}
    mean = {"color": MUTED, "linestyle": "--", "marker": ""}
    canvas.heading(canvas.text("buffer.growth_axis"))
    canvas.legend([(canvas.text("buffer.growth"), growth), (canvas.text("buffer.mean"), mean)])
    axes = timeline.panel(140)
    axes.axhline(0, color=RULE, linewidth=1)
    timeline.line(axes, percent["mean"], **mean)
    timeline.line(axes, percent["real_growth"], **growth)

    canvas.heading(canvas.text("buffer.axis"))
    axes = timeline.panel(110)
    axes.fill_between(
        timeline.x, timeline.spread(percent["buffer"]), color=VERMILION, alpha=0.15, linewidth=0
    )
    timeline.line(axes, percent["buffer"], color=VERMILION, marker="s")
    top = max(1, 1.1 * percent["buffer"].max())
    axes.set_ylim(-0.04 * top, top)


def _held_against_asked(
    canvas: Canvas,
    chart: str,
    rows: pd.DataFrame,
    marks: Mapping[str, Mapping[str, Any]],
    proxies: set[str],
    short_banks: list[str] | None = None,
) -> tuple[Axes, pd.DataFrame]:
    """One row for each bank. The first of `marks` is the ratio held, and the last is required."""
    held, *_, asked = marks
    shown = with_figures(rows)
    absent = sorted(set(rows["bank"]) - set(shown["bank"]))
    shown = (
        shown.assign(later=shown["bank"] != SYSTEM, margin=shown[held] - shown[asked])
        .sort_values(["later", "margin", "bank"])
        .reset_index(drop=True)
    )
    percent = 100 * shown[list(marks)].dropna(axis=1, how="all")
    # One tiny bank with a ratio of 300% would squeeze all the others against the axis.
    largest = percent.max(axis=1)
    edge = max(largest[largest <= 3 * abs(largest.median())].max(), 1) * 1.06
    short = shown["margin"] < 0 if short_banks is None else shown["bank"].isin(short_banks)

    entries = [(canvas.text(f"{chart}.{column}"), marks[column]) for column in percent]
    canvas.legend([*entries, *[(canvas.text("shortfall"), _SHORT)] * bool(short.any())])
    starred = proxies if len(proxies) < len(shown) else set()
    labels = [canvas.name(bank) + " *" * (bank in starred) for bank in [*shown["bank"], *absent]]
    unit = canvas.text(f"{chart}.axis")
    beyond = largest[largest > edge]
    right = 14 if beyond.empty else 56
    axes = row_panel(canvas, labels, unit, pitch=16 if canvas.narrow else 19, right=right)
    axes.set_xlim(min(0, 1.1 * percent.min(axis=None)), edge)
    if not canvas.narrow:
        axes.hlines(shown.index, *axes.get_xlim(), color=GRID, linewidth=0.6, zorder=0)
    for among, style in ((short, _SHORT), (~short, _MARGIN)):
        ends = percent[among]
        axes.hlines(ends.index, ends[held], ends[asked], zorder=1, **style)
    for column in percent:
        axes.plot(percent[column], shown.index, label=column, **marks[column])
    beside: dict[str, Any] = {"size": SMALL, "va": "center_baseline", "color": MUTED}
    for y, value in beyond.items():
        axes.text(edge, y, f" → {canvas.language.number(value)}", **beside)
    for y in range(len(shown), len(labels)):
        axes.text(edge / 80, y, canvas.text("no_figure"), style="italic", **beside)
    if not beyond.empty:
        canvas.note("off_scale")
    if proxies:
        canvas.warn("proxy.some" if starred else "proxy.all")
    return axes, shown
