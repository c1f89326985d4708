"""A figure on the system, and how it has moved."""

from collections.abc import Callable, Sequence

import pandas as pd

from solidez.core.months import add_months
from solidez.report.content import Indicator
from solidez.report.data import ReportData
from solidez.report.language import Language

# Entities open and close every year. A file that covers only some kinds changes many more.
_LEAST_OVERLAP = 0.9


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
            if ends.isna().nunique().max() > 1 or not are_alike(rows, basis)
            else f"change.{'same' if shown[0] == shown[-1] else way}",
            subject=language.text(f"{key}.subject", **values),
            before=shown[0],
            after=shown[-1],
        )
    label, detail = (language.text(f"{key}.{part}", **values) for part in ("label", "detail"))
    return Indicator(label, shown[-1], detail, change, proxy, dated, summary)


def are_alike(rows: pd.DataFrame, basis: Sequence[str]) -> bool:
    """Whether the rows agree in those columns. The count of `entities` may move a little."""
    counts = rows["entities"] if "entities" in basis else pd.Series([0])
    near = counts.isna().all() or counts.min(skipna=False) >= _LEAST_OVERLAP * counts.max()
    others = (rows[name].nunique(dropna=False) == 1 for name in basis if name != "entities")
    return bool(near) and all(others)
