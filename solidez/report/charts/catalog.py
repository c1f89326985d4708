"""Every chart, by key, as inline SVG for the page or as PNG for the Dagster UI."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.credit_losses import CREDIT_LOSSES
from solidez.tables.declaration import Table
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.losses import LOSS_HISTOGRAM
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.outlook import RISK_OUTLOOK_PATHS
from solidez.tables.riskmap import RISK_DISTRIBUTIONS, RISK_MAP
from solidez.tables.srisk import LRMES, SRISK
from solidez.tables.stress_test import STRESS_TEST, STRESS_TEST_PATHS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """A chart of the report. To add one, give it a key in `CHARTS` and in `Analysis.charts`.

    The files in `messages/` must have `figure.KEY.title` and `figure.KEY.caption`.

    Parameters
    ----------
    table : Table
        The result table that it mainly shows.
    drawing : str
        The `module:function` of this package that draws it. The function takes a `Canvas`, and
        makes no panel if it has nothing to show. It is given by name so that matplotlib is
        imported only when a chart is drawn.
    main : bool, default False
        Whether the Dagster UI shows it on the asset that writes `table`.
    """

    table: Table
    drawing: str
    main: bool = False


CHARTS: dict[str, Chart] = {
    "lrmes": Chart(LRMES, "srisk:lrmes"),
    "srisk": Chart(SRISK, "srisk:srisk", main=True),
    "net_capital": Chart(NET_CAPITAL_DECOMPOSITION, "srisk:net_capital"),
    "irb": Chart(CAPITAL_COVERAGE, "capital:irb", main=True),
    "buffer": Chart(COUNTERCYCLICAL_BUFFER, "capital:buffer"),
    "stress_paths": Chart(STRESS_TEST_PATHS, "stress_test:paths", main=True),
    "stress_waterfall": Chart(STRESS_TEST_PATHS, "stress_test:waterfall"),
    "stress_ranking": Chart(STRESS_TEST, "stress_test:ranking", main=True),
    "credit_losses": Chart(CREDIT_LOSSES, "credit_losses:credit_losses", main=True),
    "losses": Chart(LOSS_HISTOGRAM, "losses:losses", main=True),
    "network": Chart(INTERBANK_EXPOSURES, "network:network"),
    "macroprudential": Chart(MACROPRUDENTIAL_CAPITAL, "capital:macroprudential", main=True),
    "outlook": Chart(RISK_OUTLOOK_PATHS, "outlook:outlook", main=True),
    "stressed": Chart(RISK_DISTRIBUTIONS, "riskmap:stressed"),
    "risk_map": Chart(RISK_MAP, "riskmap:risk_map", main=True),
}


def draw_figure(
    key: str, data: ReportData, language: Language, *, narrow: bool = False
) -> "Figure | None":
    """The chart as a matplotlib figure, or None if there is nothing to show."""
    from solidez.report.charts.canvas import Canvas
    from solidez.report.charts.style import styled

    with styled():
        canvas = Canvas(data, language, narrow=narrow)
        resolve_name(f"{__package__}.{CHARTS[key].drawing}")(canvas)
        return canvas.finish()


def draw_svg(key: str, data: ReportData, language: Language, *, narrow: bool = False) -> str | None:
    """An `<svg>` element, or None if there is nothing to show. `narrow` fits a 360 px screen."""
    from solidez.report.charts.export import inline_svg

    figure = draw_figure(key, data, language, narrow=narrow)
    return None if figure is None else inline_svg(figure, prefix=f"{key}-{'n' if narrow else 'w'}-")


def draw_png(key: str, data: ReportData, language: Language) -> bytes | None:
    """A small PNG, or None if there is nothing to show."""
    from solidez.report.charts.export import small_png

    figure = draw_figure(key, data, language)
    return None if figure is None else small_png(figure)
