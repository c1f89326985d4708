"""A group's main chart, for its asset's page in the Dagster UI."""

import base64
from typing import Any

import dagster as dg
import pandas as pd

from assets.groups import STEPS
from solidez.core.months import month_label
from solidez.pipeline.plan import Plan
from solidez.report.charts.catalog import CHARTS, draw_png
from solidez.report.data import load_report_data
from solidez.report.language import Language

_LANGUAGE_OF_THE_UI = Language("en")
CHARTED = {
    step.name: key
    for key, chart in CHARTS.items()
    for step in STEPS
    if chart.main and chart.table in step.writes
}
"""The assets that write the table of a main chart, each with that chart."""


def chart_metadata(plan: Plan, asset: str, month: pd.Timestamp) -> dict[str, Any]:
    """The asset's chart, as an image."""
    key = CHARTED[asset]
    try:
        png = draw_png(key, load_report_data(plan, month, anonymous=False), _LANGUAGE_OF_THE_UI)
    except Exception as error:
        # The results are stored, and a picture must not fail the run that made them.
        return {"chart": f"It could not be drawn: {error!r}"}
    if not png:
        return {}
    address = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return {"chart": dg.MetadataValue.md(f"![{key}, {month_label(month)}]({address})")}
