"""What each chart plots, and what makes its SVG safe to put in a page."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from solidez.report.charts.catalog import CHARTS, draw_figure, draw_png, draw_svg
from solidez.report.charts.network import MOST_LINKS
from solidez.report.language import Language
from solidez.settings import Settings
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.losses import LOSS_HISTOGRAM, LOSS_SUMMARY
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.outlook import RISK_OUTLOOK, RISK_OUTLOOK_PATHS
from solidez.tables.riskmap import RISK_DISTRIBUTIONS, RISK_MAP
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.srisk import LRMES, SRISK
from tests.report.fixtures import report_data
from tests.report.stressed import LOSSES, STRESS

EN, ES = Language("en"), Language("es")
SCRIPT, DOLLARS = "<script>alert(1)</script>", '$x^$ id="a" href="#b"'
LAST_YEAR = pd.Timestamp("2023-12-01")


def rows(columns, *values, **common):
    return [dict(zip(columns.split(), row, strict=True)) | common for row in values]


def month(number):
    return pd.Timestamp(2024, number, 1)


ROWS = {
    BALANCE_SHEETS: rows("bank name", ("a", SCRIPT), ("b", DOLLARS)),
    LRMES: rows(
        "month lrmes status",
        (month(8), 0.2, "ok"),
        (month(10), 0.0, "not_converged"),
        (month(11), 0.3, "ok"),
        (month(12), 0.4, "ok"),
        bank="a",
        std_error=0.01,
    ),
    SRISK: rows(
        "bank shortfall srisk std_error",
        ("a", 3e12, 3e12, 1e11),
        ("b", -5e12, 0, 4e11),
        ("system", -2e12, 3e12, 4.1e11),
        k=0.115,
    ),
    NET_CAPITAL_DECOMPOSITION: rows(
        "equity_effect valuation_effect lrmes_effect liabilities_effect cross_effect change",
        (5e12, -2e12, 1e12, -7e12, 1e12, -2e12),
        bank="system",
        k=0.115,
        base_month=LAST_YEAR,
        coverage_effect=0,
    ),
    CAPITAL_COVERAGE: rows(
        "bank capital_to_loans basel_capital proxy status",
        ("a", 0.15, 0.10, False, "ok"),
        ("b", 0.09, 0.12, True, "ok"),
        ("c", None, None, None, "missing_input"),
        ("d", 4.0, 0.1, False, "ok"),
    ),
    COUNTERCYCLICAL_BUFFER: rows(
        "month real_growth buffer", (month(11), 0.1, 0.01), (month(12), -0.02, 0.005), mean=0.05
    ),
    LOSS_HISTOGRAM: rows(
        "bin lower upper probability overflow",
        (0, 0.0, 0.02, 0.7, False),
        (1, 0.02, 0.04, 0.299, False),
        (2, 0.04, 0.5, 0.001, True),
        bank="system",
        modality="all",
    ),
    LOSS_SUMMARY: rows(
        "expected_loss value_at_risk confidence",
        (0.015, 0.06, 0.999),
        bank="system",
        modality="all",
    ),
    INTERBANK_EXPOSURES: rows(
        "lender borrower amount", ("a", "b", 2e9), ("outside", "a", 9e9), source="reported"
    ),
    MACROPRUDENTIAL_CAPITAL: rows(
        "bank solvency required_solvency",
        ("a", 0.15, 0.11),
        ("b", 0.1, 0.14),
        rwa=1e12,
        required_capital_se=1e10,
        converged=False,
        exposure_source="estimated",
    ),
    RISK_DISTRIBUTIONS: [
        {"sector": "firms", "kind": kind, "scenario": name, "quantile": q, "ratio": floor + q / 50}
        for kind, name, floor in (("shock", "sales", 0.05), ("base", "base", 0.02))
        for q in (0.02, 0.5, 0.98)
    ],
    RISK_OUTLOOK_PATHS: rows(
        "target_month ratio q05 q25 q75 q95",
        (month(11), 0.03, None, None, None, None),
        (month(12), 0.04, 0.04, 0.04, 0.04, 0.04),
        (pd.Timestamp("2025-01-01"), 0.05, 0.02, 0.045, 0.06, 0.09),
        sector="firms",
    ),
    RISK_OUTLOOK: rows("month forecast", (LAST_YEAR, 0.07), (month(1), 0.08), sector="firms"),
    RISK_MAP: rows(
        "month shock probability damage_mean status",
        (pd.Timestamp("2023-11-01"), "sales", 0.9, 0.09, "ok"),
        (LAST_YEAR, "sales", 0.1, 0.01, "ok"),
        (month(6), "sales", 0.5, 0.05, "ok"),
        (month(12), "sales", 0.2, 0.03, "ok"),
        (month(12), "credit", None, None, "missing_input"),
        sector="firms",
    ),
}
ROWS |= LOSSES | STRESS
DATA = report_data(ROWS)


def panels(key, data=DATA):
    return draw_figure(key, data, EN).axes


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label)


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("text")]


@pytest.fixture(scope="module")
def svgs():
    data = report_data(ROWS, settings=Settings(synthetic=True))
    return {
        (key, narrow): draw_svg(key, data, ES if narrow else EN, narrow=narrow)
        for key in CHARTS
        for narrow in (False, True)
    }


def test_missing_and_failed_months_are_gaps_and_a_lone_month_is_marked():
    drawn = line(panels("lrmes")[0], "a")
    assert_allclose(drawn.get_ydata(), [20, np.nan, np.nan, 30, 40])
    assert drawn.get_markevery()[0]


def test_a_bank_in_surplus_does_not_widen_the_band_of_the_systems_srisk():
    system, banks = panels("srisk")
    assert_allclose(system.lines[0].get_ydata(), [3])
    assert_allclose(system.collections[-1].get_segments()[0][:, 1], [2.804, 3.196])
    assert_allclose(line(banks, "b").get_ydata(), [-5])


def test_both_models_are_drawn_where_there_are_two():
    second = {"shortfall_beta": 7e12, "srisk_beta": 7e12, "srisk_beta_std_error": 1e11}
    system, paper, beta = panels("srisk", report_data({SRISK: [r | second for r in ROWS[SRISK]]}))
    assert_allclose(system.collections[-1].get_segments()[0][:, 1], [3, 7])
    assert_allclose([line(axes, "a").get_ydata() for axes in (paper, beta)], [[3], [7]])
    assert paper.get_ylim() == beta.get_ylim()


def test_the_fan_opens_from_the_month_beside_what_was_forecast_for_it():
    (axes,) = panels("outlook")
    drawn = [line(axes, name).get_ydata() for name in ("observed", "forecast", "earlier")]
    assert_allclose(drawn, [[3, 4, np.nan], [np.nan, 4, 5], [np.nan, 7, np.nan]])
    widest = axes.collections[-1].get_paths()[0].vertices
    assert_allclose(np.unique(widest[widest[:, 0] == 2, 1]), [2, 9])


def test_the_waterfall_ends_at_the_change():
    bars = [(bar.get_x(), bar.get_width()) for bar in panels("net_capital")[0].patches]
    assert_allclose(bars, [(0, 5), (5, -2), (3, 1), (4, -7), (-3, 1), (-2, 0), (0, -2)])


def test_irb_puts_the_thinnest_margin_first_and_says_what_it_cannot_draw(svgs):
    (axes,) = panels("irb")
    assert_allclose(line(axes, "capital_to_loans").get_xdata(), [9, 15, 400])
    assert_allclose(line(axes, "basel_capital").get_xdata(), [12, 10, 10])
    assert axes.get_xlim()[1] < 20
    assert {f"{DOLLARS} *", SCRIPT, "c", "no figure", " → 400"} <= set(texts(svgs["irb", False]))


def test_the_buffer_is_under_loan_growth():
    growth, buffer = panels("buffer")
    assert_allclose(growth.lines[-1].get_ydata(), [10, -2])
    assert_allclose(buffer.lines[-1].get_ydata(), [1, 0.5])


def test_value_at_risk_is_in_view_even_beyond_the_last_bin_drawn(svgs):
    (axes,) = panels("losses")
    assert_allclose(axes.patches[0].get_data().values, [70, 29.9])
    assert_allclose(line(axes, "expected_loss").get_xdata(), 1.5)
    assert_allclose(line(axes, "value_at_risk").get_xdata(), 6)
    assert axes.get_xlim()[1] > 6
    assert {"VaR al 99,9\xa0%", "1,50\xa0%"} <= set(texts(svgs["losses", True]))


def test_the_network_has_only_banks_and_only_the_largest_links():
    assert [arrow.get_label() for arrow in panels("network")[0].patches] == ["a>b"]
    star = rows("borrower amount", *((f"b{i}", i + 1) for i in range(50)), lender="a")
    arrows = panels("network", report_data({INTERBANK_EXPOSURES: star}))[0].patches
    assert {a.get_label() for a in arrows} == {f"a>b{i}" for i in range(50 - MOST_LINKS, 50)}


def test_required_capital_carries_its_simulation_error():
    (axes,) = panels("macroprudential")
    assert_allclose(line(axes, "solvency").get_xdata(), [10, 15])
    assert_allclose(axes.collections[-1].get_segments()[0][:, 0], [12.04, 15.96])


def test_estimated_links_and_capital_allocated_on_a_proxy_are_not_drawn():
    links = [row | {"source": "estimated"} for row in ROWS[INTERBANK_EXPOSURES]]
    first, second = ROWS[MACROPRUDENTIAL_CAPITAL]
    banks = [first | {"rwa_source": "proxy"}, second]
    data = report_data({INTERBANK_EXPOSURES: links, MACROPRUDENTIAL_CAPITAL: banks})
    assert [draw_svg(key, data, EN) for key in ("network", "macroprudential")] == [None, None]


def test_the_base_distribution_comes_before_the_stressed():
    (axes,) = panels("stressed")
    assert_allclose(line(axes, "median").get_xdata(), [3, 6])
    assert_allclose(axes.collections[0].get_segments()[0][:, 0], [2.1, 3.9])


def test_the_risk_map_moves_from_a_year_ago():
    points = {mark.get_label(): mark.get_xydata() for mark in panels("risk_map")[0].lines}
    assert_allclose(points["sales before"], [[10, 1]])
    assert_allclose(points["sales"], [[20, 3]])
    assert "credit" not in points


@pytest.mark.parametrize(
    ("key", "warning"),
    [
        ("irb", "* Proxy"),
        ("macroprudential", "matrix is estimated"),
        ("macroprudential", "did not converge"),
        ("net_capital", "no deflator"),
        ("risk_map", "not drawn: 1"),
    ],
)
def test_proxies_and_gaps_are_marked_on_the_chart(svgs, key, warning):
    assert warning in " ".join(texts(svgs[key, False]))


def test_only_synthetic_data_is_marked_so(svgs):
    for (_, narrow), svg in svgs.items():
        assert ("Datos sintéticos." if narrow else "Synthetic data.") in " ".join(texts(svg))
    assert "Synthetic" not in draw_svg("buffer", DATA, EN)


@pytest.mark.parametrize("key", CHARTS)
def test_there_is_no_chart_without_figures(key):
    failed = {t: [row | {"status": "incomplete"} for row in own] for t, own in ROWS.items()}
    assert draw_svg(key, report_data(failed), EN) is None
    assert draw_png(key, report_data({}), EN) is None


def test_names_stay_text(svgs):
    assert {SCRIPT, DOLLARS} <= set(texts(svgs["srisk", False]))
    assert not any("<script" in svg for svg in svgs.values())


def test_charts_share_a_page_and_refer_only_to_themselves(svgs):
    seen = []
    for svg in svgs.values():
        elements = list(ElementTree.fromstring(svg).iter())
        ids = [element.get("id") for element in elements if element.get("id")]
        links = [e.get(name) for e in elements for name in ("href", "clip-path") if e.get(name)]
        assert {re.search(r"#([\w-]+)", link)[1] for link in links} <= set(ids)
        assert "http" not in svg and "<style" not in svg
        seen += ids
    assert len(seen) == len(set(seen)) > 0


@pytest.mark.parametrize("key", ["srisk", "irb", "network", "risk_map"])
def test_the_bytes_do_not_depend_on_the_order_of_rows(svgs, key):
    backwards = {table: own[::-1] for table, own in ROWS.items()}
    data = report_data(backwards, settings=Settings(synthetic=True))
    assert draw_svg(key, data, EN) == svgs[key, False]


@pytest.mark.parametrize("key", ["buffer", "irb", "risk_map"])
def test_ticks_look_as_if_matplotlib_had_drawn_them(monkeypatch, key):
    def usual(axis, locator, formatter):
        axis.set(major_locator=locator, major_formatter=formatter)

    drawn = draw_png(key, DATA, EN)
    for module in ("canvas", "timeline"):
        monkeypatch.setattr(f"solidez.report.charts.{module}.set_ticks", usual)
    assert draw_png(key, DATA, EN) == drawn


def test_a_png_is_small():
    png = draw_png("srisk", DATA, ES)
    assert png.startswith(b"\x89PNG") and len(png) < 60_000


def test_each_lenders_band_is_drawn_and_the_systems_histogram_holds_its_distribution():
    system, lenders = panels("credit_losses")
    assert system.patches[0].get_data().values.sum() == pytest.approx(98)
    most = next(bars for bars in lenders.collections if bars.get_label() == "most")
    assert_allclose(most.get_segments(), [[(1, 0), (6, 0)], [(-1, 1), (9, 1)]])
    assert_allclose(line(lenders, "value_at_risk").get_xdata(), [8, 12])


def test_the_waterfall_runs_from_the_opening_solvency_to_the_lowest():
    (axes,) = panels("stress_waterfall")
    bars = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in axes.patches]
    assert_allclose(bars, [(0, 15), (15, 18), (18, 12), (12, 11), (11, 10.5), (10.5, 10), (0, 10)])


def test_the_paths_and_the_ranking_of_the_stress_test():
    assert_allclose(line(panels("stress_paths")[0], "crisis_1998").get_ydata(), [15, 10, 11])
    (axes,) = panels("stress_ranking")
    # The bank whose ratio cannot be compared is left out.
    assert_allclose([bar.get_width() for bar in axes.patches], [8, 5, 2])
    assert "Proxy: solvency is estimated." in texts(draw_svg("stress_ranking", DATA, EN))
