"""The system's indicators over the last three years, shaded by their rank in their own history."""

import pandas as pd

from solidez.core.months import add_months
from solidez.report.content import HeatCell, HeatMap
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.tables.soundness import SOUNDNESS_HEAT_MAP, WORSE_WHEN
from solidez.tables.status import Status

_MONTHS_SHOWN = 36
_SHADES = 5


def heat_map(data: ReportData, language: Language) -> HeatMap | None:
    """The report's month, and the quarters' ends before it."""
    first = add_months(data.month, -_MONTHS_SHOWN)
    months = [
        month
        for month in data.months(SOUNDNESS_HEAT_MAP)
        if month == data.month or (month >= first and month.month % 3 == 0)
    ]
    if not months:
        return None
    rows = pd.concat([data.at(SOUNDNESS_HEAT_MAP, month) for month in months])
    lines = []
    for name in WORSE_WHEN:
        own = rows[rows["indicator"] == name].set_index("month")
        if len(own):
            # Sums and totals side by side would show moves that never happened.
            own = own[own["summed"] == own["summed"].iloc[-1]]
            # So would the months on either side of a reorganisation.
            own = own[~(own.index < own["first_month"].iloc[-1])]
            cells = [
                _cell(language, own.loc[month]) if month in own.index else HeatCell(ABSENT)
                for month in months
            ]
            history = language.number(own["observations"].iloc[-1])
            lines.append((language.text(f"soundness.term.{name}"), cells, history))
    return HeatMap([language.month(month, short=True) for month in months], lines)


def _cell(language: Language, row: "pd.Series | pd.DataFrame") -> HeatCell:
    if row["status"] == Status.INCOMPLETE:
        return HeatCell(ABSENT, about=language.text("soundness.unconfirmed"))
    figure = language.number(100 * row["value"], 1)
    if row["status"] != Status.OK:
        return HeatCell(figure, about=language.text("soundness.heat.too_short"))
    about = language.text(
        "soundness.heat.cell",
        percentile=language.number(100 * row["percentile"]),
        n=int(row["observations"]),
    )
    return HeatCell(figure, min(int(_SHADES * row["heat"]), _SHADES - 1) + 1, about)
