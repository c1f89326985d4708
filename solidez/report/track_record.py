"""A model's record, as a sentence and as a table. The figures are those of `record_columns`."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby
from typing import Any

import pandas as pd

from solidez.models.track_record import Measure
from solidez.report.content import Grid
from solidez.report.language import ABSENT, Language
from solidez.tables.status import Status

Row = Mapping[Hashable, Any]

# With so few periods, a smaller difference could be chance.
_MARGIN = 1.05
_PERIODS_TO_JUDGE = 3
_DECIMALS = {"mae": 2, "rmse": 1}


def record_sentence(
    language: Language, name: str, record: Row, measure: Measure, *, rival: str
) -> str:
    """Whether the model has beaten its naive rival, and how often its band held the outcome."""
    say = language.text
    if record["status"] != Status.OK:
        return say("record.none", name=name)
    own, other = record[measure], record[f"naive_{measure}"]
    key = "better" if own * _MARGIN < other else "worse" if other * _MARGIN < own else "level"
    decimals = _DECIMALS[measure]
    if key != "level":
        decimals = language.decimals_to_show(own, other, decimals)
    error, naive = _errors(language, record, measure, decimals)
    if record["periods"] < _PERIODS_TO_JUDGE:
        key = "brief"
    held = language.percent(record["coverage"], 0)
    parts = [
        say(
            f"record.{key}", name=name, error=error, naive=naive, rival=say(f"record.rival.{rival}")
        ),
        say("record.held", share=held, n=language.number(record["cases"])),
    ]
    return " ".join(parts)


def record_grid(
    language: Language,
    title: str,
    records: Iterable[tuple[str, Row]],
    measure: Measure,
    *,
    rival: str,
) -> Grid:
    """A line for each of the named records that has figures."""
    say = language.text
    headings = say(
        "record.headings", error=say(f"record.{measure}"), rival=say(f"record.rival.{rival}")
    )
    lines = [
        [
            name,
            *_errors(language, record, measure, _DECIMALS[measure]),
            language.number(record[measure] / naive, 2) if naive else ABSENT,
            language.points(record["bias"], _DECIMALS[measure]),
            language.percent(record.get("coverage", pd.NA), 0),
            "{} ({})".format(*(language.number(record[n]) for n in ("cases", "periods"))),
            _years(record["lost_years"]) or say("record.no_year"),
        ]
        for name, record in records
        if record["status"] == Status.OK
        for naive in [record[f"naive_{measure}"]]
    ]
    return Grid(title, headings.split("|"), lines)


def _errors(language: Language, record: Row, measure: Measure, decimals: int) -> list[str]:
    names = (measure, f"naive_{measure}")
    return [language.points(record[name], decimals, signed=False) for name in names]


def _years(listed: object) -> str:
    """The years, with each unbroken run as a range."""
    years = [int(year) for year in listed.split(", ")] if isinstance(listed, str) else []
    runs = (
        [year for _, year in run] for _, run in groupby(enumerate(years), lambda p: p[1] - p[0])
    )
    return ", ".join(f"{run[0]}\N{EN DASH}{run[-1]}" if run[1:] else str(run[0]) for run in runs)
