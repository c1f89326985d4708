"""A figure on the system, and how it has moved."""

from collections.abc import Callable, Sequence

import pandas as pd

from solidez.core.months import add_months
from solidez.report.content import Indicator
from solidez.report.data import ReportData
from solidez.report.language import Language


def indicator(
    data: ReportData,
    language: Language,
    key: str,
    history: pd.DataFrame,
    column: str,
    *,
    write: Callable[..., str],
    range_to: str | None = None,
    basis: Sequence[str] = (),
    proxy: bool = False,
    or_latest: bool = False,
    summary: bool = True,
    **values: str,
) -> Indicator | None:
    """A figure on the system in the report's month, and its change since `data.base`.

    Parameters
    ----------
    data : ReportData
        It gives the report's month and the base month.
    language : Language
        The language of the sentences.
    key : str
        The messages are `KEY.label`, `KEY.detail` and `KEY.subject`.
    history : DataFrame
        One row for each month, with `month` and `column`.
    column : str
        The column that holds the figure.
    write : callable
        Formats the figure, as `language.percent` does.
    range_to : str, optional
        A second column. The figure is then a range, and `write` receives both values.
    basis : sequence of str, optional
        Columns that describe the sample or the source. If one differs between the two months, the
        sentence says so, and gives no direction and no earlier figure.
    proxy : bool, default False
        Whether the figure is marked as an approximation.
    or_latest : bool, default False
        If the month has no figure, show the latest of the previous 12 months, with its date.
    summary : bool, default True
        Whether the figure is on the first screen.
    **values : str
        The placeholders of the three messages.

    Returns
    -------
    Indicator or None
        None if there is no figure to show.
    """
    rows = history.dropna(subset=column).sort_values("month")
    if rows.empty or rows["month"].iloc[-1] < add_months(data.month, -12 * or_latest):
        return None
    dated = None if rows["month"].iloc[-1] == data.month else rows["month"].iloc[-1]
    rows = rows.tail(1) if dated else rows[rows["month"].isin([data.base, data.month])]
    ends = rows[[column, range_to] if range_to else [column]]
    shown = [write(*values) for values in ends.itertuples(index=False)]
    change = ""
    if len(rows) > 1:
        moves = ends.diff().iloc[-1].dropna()
        way = "rose" if (moves >= 0).all() else "fell" if (moves <= 0).all() else "moved"
        change = language.text(
            "change.other_basis"
            if _differ(rows, basis, range_to)
            else f"change.{'same' if shown[0] == shown[-1] else way}",
            subject=language.text(f"{key}.subject", **values),
            before=shown[0],
            after=shown[-1],
        )
    label, detail = (language.text(f"{key}.{part}", **values) for part in ("label", "detail"))
    return Indicator(label, shown[-1], detail, change, proxy, dated, summary)


def _differ(rows: pd.DataFrame, basis: Sequence[str], range_to: str | None) -> bool:
    """Whether the two months' figures are not of the same kind."""
    # Two sums are alike only if they add up as many entities.
    counted = ["entities"] if "summed" in basis and "entities" in rows else []
    one_end_only = range_to is not None and rows[range_to].isna().nunique() > 1
    return one_end_only or any(rows[name].nunique(dropna=False) > 1 for name in [*basis, *counted])
