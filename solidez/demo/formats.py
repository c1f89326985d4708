"""Frames as the bytes of the files that users have, the same on every platform."""

import csv

import numpy as np
import pandas as pd

from solidez.demo.paths import demo_stream


def plain_csv(rows: pd.DataFrame) -> bytes:
    """A source table's plain layout."""
    if "month" in rows:
        rows = rows.assign(month=rows["month"].to_numpy().astype("datetime64[M]").astype(str))
    return rows.to_csv(index=False, lineterminator="\n").encode()


def investing_export(prices: pd.DataFrame, *, is_index: bool) -> bytes:
    """One ticker's rows as Investing.com's English site exports them: newest first, no ticker."""
    close = prices["close"]
    previous = close.shift(fill_value=close.iloc[0])
    stream = demo_stream("trading", prices["ticker"].iloc[0])
    above, below = stream.exponential(0.004, (2, len(close)))
    volume = pd.Series(stream.uniform(20, 900, len(close)), close.index)
    quote = ("{:,.2f}" if is_index else "{:,.1f}").format
    export = pd.DataFrame(
        {
            "Date": prices["date"].dt.strftime("%m/%d/%Y"),
            "Price": close.map(quote),
            "Open": previous.map(quote),
            "High": (np.maximum(close, previous) * (1 + above)).map(quote),
            "Low": (np.minimum(close, previous) * (1 - below)).map(quote),
            "Vol.": "" if is_index else volume.map("{:.2f}K".format),
            "Change %": (close / previous - 1).map("{:.2%}".format),
        }
    )
    text = export[::-1].to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\n")
    return text.encode("utf-8-sig")
