"""The interbank network, on a ring."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import FancyArrowPatch

from solidez.core.entities import OUTSIDE
from solidez.report.charts.canvas import MARGIN, Canvas, with_figures
from solidez.report.charts.style import BLUE, MUTED, SMALL, VERMILION, fit
from solidez.tables.interbank import INTERBANK_CENTRALITY, INTERBANK_EXPOSURES

MOST_LINKS = 40
"""More links are hard to read. The chart gives the share of the total that it shows."""
_NODES: dict[bool, dict[str, Any]] = {
    False: {"marker": "o", "color": BLUE},
    True: {"marker": "s", "color": VERMILION},
}


def network(canvas: Canvas) -> None:
    """The largest loans between banks, as arrows from lender to borrower."""
    rows = with_figures(canvas.data.now(INTERBANK_EXPOSURES))
    links = rows[(rows["lender"] != OUTSIDE) & (rows["borrower"] != OUTSIDE)]
    # An estimated link between two named banks is not a debt that anyone has observed.
    if links.empty or links["source"].eq("estimated").any():
        return
    links = links.sort_values(["amount", "lender", "borrower"], ascending=[False, True, True])
    shown = links.head(MOST_LINKS)
    ends = links.melt("amount", ["lender", "borrower"], value_name="bank")
    volume = ends.groupby("bank")["amount"].sum().sort_values(ascending=False, kind="stable")
    volume = volume[volume.index.isin([*shown["lender"], *shown["borrower"]])]
    centrality = with_figures(canvas.data.now(INTERBANK_CENTRALITY))
    dependent = volume.index.isin(centrality.loc[centrality["concentrated"].astype(bool), "bank"])

    language, largest = canvas.language, shown["amount"].max()
    keys = [("network.bank", False), *[("network.concentrated", True)] * bool(dependent.any())]
    canvas.legend(
        [
            *((canvas.text(key), {**_NODES[flag], "linestyle": "none"}) for key, flag in keys),
            *((language.pesos(largest * share), _stroke(share)) for share in (1, 0.25)),
        ]
    )
    radius = 136 if canvas.narrow else 165
    half_width, half_height = canvas.width / 2, radius + 26
    axes = canvas.panel(2 * half_height, left=0, right=0, below=6)
    axes.set(xlim=(-half_width, half_width), ylim=(-half_height, half_height))
    axes.set_axis_off()
    place = _ring(volume.index, radius)
    size = np.maximum(5, min(22, 480 / len(volume)) * np.sqrt(volume / volume.max()))
    for link in shown[::-1].itertuples():
        arrow = FancyArrowPatch(
            place[link.lender],
            place[link.borrower],
            arrowstyle="-|>",
            connectionstyle="arc3,rad=0.12",
            mutation_scale=10,
            shrinkA=size[link.lender] / 2,
            shrinkB=size[link.borrower] / 2 + 3,
            label=f"{link.lender}>{link.borrower}",
            **_stroke(link.amount / largest),
        )
        axes.add_artist(arrow)
    for number, (bank, flag) in enumerate(zip(volume.index, dependent, strict=True), start=1):
        x, y = place[bank]
        axes.plot(x, y, markersize=size[bank], markeredgecolor="white", **_NODES[bool(flag)])
        style: dict[str, Any] = {"size": SMALL, "va": "center_baseline"}
        if canvas.narrow:
            out = 1 + (size[bank] / 2 + 9) / radius
            axes.text(x * out, y * out, str(number), ha="center", **style)
            key = fit(f"{number}. {canvas.name(bank)}", canvas.width - 2 * MARGIN, SMALL)
            canvas.write(MARGIN, canvas.y + 7, key, size=SMALL)
            canvas.y += 14
        else:
            start = abs(x) + size[bank] / 2 + 6
            name = fit(canvas.name(bank), half_width - start - MARGIN, SMALL)
            axes.text(np.copysign(start, x), y, name, ha="left" if x > 0 else "right", **style)
    canvas.y += 6
    canvas.note("network.reading")
    if len(shown) < len(links):
        share = language.percent(shown["amount"].sum() / links["amount"].sum(), 0)
        canvas.note("network.largest", shown=len(shown), all=len(links), share=share)
    if len(links) < len(rows):
        canvas.note("network.outside")


def _stroke(share: float) -> dict[str, Any]:
    return {"color": MUTED, "linewidth": max(0.5, 4.5 * share), "alpha": 0.3 + 0.45 * share}


def _ring(banks: pd.Index, radius: float) -> dict[str, tuple[float, float]]:
    """Place the banks left and right in turn, evenly in height so that names do not overlap."""
    levels = (len(banks) + 1) // 2
    places = {}
    for index, bank in enumerate(banks):
        height = 1 - (2 * (index // 2) + 1) / levels
        side = -1 if index % 2 == 0 else 1
        places[bank] = (side * radius * np.sqrt(1 - height**2), radius * height)
    return places
