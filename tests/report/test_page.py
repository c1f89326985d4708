import html
import re

import pandas as pd
import pytest

from solidez.pipeline.plan import State
from solidez.report.data import Progress
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.settings import Settings
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.losses import LOSS_SUMMARY
from solidez.tables.records import REJECTIONS
from solidez.tables.riskmap import RISK_MAP
from solidez.tables.sources import BALANCE_SHEETS, LOANS
from solidez.tables.srisk import LRMES, SRISK
from solidez.tables.stress import STRESS_SUMMARY
from tests.report.fixtures import MONTH, frame_of, report_data
from tests.servers import browser_page

SEPTEMBER = pd.Timestamp("2024-09-01")
HOSTILE = "<script>alert(1)</script>"
SHEETS = [
    {"bank": "a", "name": "Alfa", "total_assets": 9e12},
    {"bank": "b", "name": "Beta", "total_assets": 2e12},
]


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr("solidez.report.page.draw_svg", lambda *_, **__: None)


def solvency(bank, ratio, source="reported", month=MONTH):
    """An entity with a trillion pesos of risk-weighted assets."""
    return {
        "month": month,
        "bank": bank,
        "solvency": ratio,
        "excess_over_minimum": (ratio - 0.09) * 1e12,
        "excess_over_buffers": (ratio - 0.105) * 1e12,
        "capital_source": source,
        "rwa_source": source,
    }


def words(rows, part, code="en", **fields):
    """The text of the element with that id, up to the next one."""
    page = render_page(report_data({BALANCE_SHEETS: SHEETS} | rows, **fields), Language(code))
    inside = re.split(r'<(?:section|div) id="', page.split(f'id="{part}">')[1])[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inside)).split())


@pytest.mark.usefixtures("no_charts")
class TestSentences:
    def test_the_gravest_flag_comes_first_with_its_reason(self):
        rows = {SOLVENCY: [solvency("a", 0.10), solvency("b", 0.08)]}
        assert words(rows, "attention") == (
            "Banks that need attention Beta Solvency of 8.0%: COP 10.0 billion short of the "
            "minimum. Alfa Solvency of 10.0%: COP 5.00 billion short of the buffers."
        )
        assert words(rows, "state", "es").startswith(
            "Una de 2 entidades queda por debajo de la solvencia mínima de 9,0 %. Otra no completa"
        )

    def test_a_bank_flagged_only_on_proxy_capital_says_so(self):
        rows = {
            SOLVENCY: [solvency("a", 0.08, "proxy"), solvency("b", 0.08, "proxy")],
            SRISK: [{"bank": "b", "k": 0.115, "srisk": 1e9, "liabilities": 1e12}],
        }
        text = words(rows, "attention")
        assert "Alfa on proxy capital only" in text
        assert "Beta Solvency of 8.0%: COP 10.0 billion short of the minimum. proxy SRISK" in text
        assert words(rows, "state").startswith("On proxy capital, 2 of 2 entities are under")

    def test_changes_are_against_the_previous_month_with_data(self):
        before = [
            solvency(b, r, month=SEPTEMBER) for b, r in {"a": 0.2, "b": 0.1, "c": 0.1}.items()
        ]
        system = [solvency("system", 0.16, "proxy", SEPTEMBER), solvency("system", 0.15)]
        rows = {SOLVENCY: [*before, *system, solvency("a", 0.1), solvency("b", 0.2)]}
        assert words(rows, "changes") == (
            "What changed Solvency fell from 16.0% in September 2024 to 15.0%. The sample or the "
            "source changed. Newly flagged: Alfa. No longer flagged: Beta. "
            "Flagged before, and not measured now: c."
        )

    def test_an_earlier_month_is_dated_and_flags_no_bank(self):
        rows = {SOLVENCY: [solvency("a", 0.05, month=SEPTEMBER)]}
        assert "this is the latest, of September 2024" in words(rows, "capital")
        assert "as of Sep 2024" in words(rows, "banks")
        assert "Alfa" not in words(rows, "attention")

    def test_banks_that_were_not_assessed_get_no_all_clear(self):
        rows = {COUNTERCYCLICAL_BUFFER: [{"buffer": 0.01, "real_growth": 0.1, "mean": 0.05}]}
        assert "lacks the data" in words(rows, "attention")
        assert "No bank is flagged" in words({SOLVENCY: [solvency("a", 0.2)]}, "attention")

    def test_missing_analyses_and_rows_are_explained(self):
        waiting = Progress("x", "losses", (LOSS_SUMMARY,), State.WAITING, (LOANS.unlocked_by,))
        text = words({}, "losses", "es", progress=(waiting,))
        assert "Faltan datos: registros de cada crédito." in text
        rows = {SRISK: [{"bank": "a", "k": 0.115, "status": "no_shares"}]}
        assert "sin cifra para Alfa, porque falta el número" in words(rows, "srisk", "es")

    def test_rejections_are_counted_and_listed(self):
        finding = {"file": "x.csv", "reason": "Too big", "rule": "in_bounds", "subject": "a"}
        months = [{"month": MONTH}, {"month": None}, {"month": SEPTEMBER}]
        findings = {REJECTIONS: frame_of(REJECTIONS, [finding | month for month in months])}
        text = words({}, "completeness", findings=findings)
        assert "There are 2 rejections" in text
        assert "Rejections in earlier months: 1." in text
        assert "Alfa Value out of bounds x.csv Too big" in words({}, "data", findings=findings)
        assert "x.csv" not in words({}, "data", findings=findings, anonymous=True)

    def test_a_note_on_a_banks_lrmes_is_pointed_to(self):
        lrmes = [{"bank": "a", "lrmes": 0.2}, {"bank": "b", "lrmes": 0.1, "note": "It doubles."}]
        assert "cautions on the prices or the fit of Beta:" in words({LRMES: lrmes}, "srisk")

    def test_the_risk_map_leads_with_mean_damage(self):
        base = {"sector": "firms", "base_mean": 0.04, "probability": 0.0, "explosive": False}
        shocks = [
            {"shock": "sales", "damage_mean": 0.01, "damage_q95": 0.09, "stressed_mean": 0.05},
            {"shock": "credit", "damage_mean": 0.02, "damage_q95": 0.03, "stressed_mean": 0.06},
        ]
        flags = {"negative_damage": False, "short_sample": True}
        text = words({RISK_MAP: [base | shock | flags for shock in shocks]}, "riskmap")
        assert "The figures for firms are fitted on under ten years" in text
        assert "that to credit does most damage" in text
        assert "Firms Credit +2.00 pp +3.00 pp 4.00% 6.00% < 1.0%" in text

    def test_contagion_flags_material_shortfalls_and_failures_that_spread(self):
        held = {"capital": 100, "solvency": 0.1}
        failure = {"added_defaults": 2, "added_capital_lost": 0.3, "exposure_source": "estimated"}
        rows = {
            MACROPRUDENTIAL_CAPITAL: [
                held | {"bank": "a", "required_capital": 105, "required_solvency": 0.105},
                held | {"bank": "b", "required_capital": 120, "required_solvency": 0.12},
            ],
            STRESS_SUMMARY: [failure | {"what_if": "fail:a"}],
        }
        assert words(rows, "attention").endswith(
            "Alfa On an estimated interbank network, its failure would bring down 2 banks. Beta "
            "Its part in systemic risk calls for solvency of 12.0%, against 10.0% in the "
            "contagion model."
        )

    def test_failures_are_not_called_contained_outright_with_no_matrix(self):
        failure = {"defaults": 1, "added_defaults": 0, "exposure_source": "unknown"}
        rows = {
            MACROPRUDENTIAL_CAPITAL: [{"bank": "a", "capital": 1, "required_capital": 1}],
            STRESS_SUMMARY: [failure | {"what_if": "fail:a", "added_capital_lost": 0.02}],
        }
        assert "through fire sales alone, no simulated failure" in words(rows, "contagion")


def test_the_page_loads_alone_fits_a_phone_and_keeps_names_as_text(tmp_path):
    coverage = {"irb_capital": 0.12, "economic_capital": 0.08, "tier1_ratio": 0.07, "proxy": False}
    rows = {
        BALANCE_SHEETS: [{"bank": "a", "name": HOSTILE, "total_assets": 1e12}],
        SOLVENCY: [solvency("a", 0.08)],
        CAPITAL_COVERAGE: [coverage | {"bank": "a", "coverage": "not_covered"}],
    }
    data = report_data(rows, settings=Settings(synthetic=True))
    path = tmp_path / "report.html"
    path.write_text(render_page(data, Language("es")), encoding="utf-8")
    events = []
    with browser_page(width=360) as page:
        for event in ("console", "pageerror", "dialog"):
            page.on(event, events.append)
        page.on("request", lambda request: events.append(request.url))
        page.goto(path.as_uri())
        assert page.locator("script").count() == 0
        for part in ("#attention", "#banks", "#capital .narrow svg"):
            assert HOSTILE in page.locator(part).text_content()
        assert "Datos sintéticos" in page.locator(".banner").inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert events == [path.as_uri()]
