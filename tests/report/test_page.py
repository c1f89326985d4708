import re

import pandas as pd
import pytest

from solidez.pipeline.plan import State
from solidez.report.content import Analysis, Concern, Content, Flag
from solidez.report.data import Progress
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.sections.catalog import ANALYSES
from solidez.settings import Settings
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.interbank import INTERBANK_NETWORK
from solidez.tables.losses import LOSS_SUMMARY
from solidez.tables.records import REJECTIONS
from solidez.tables.riskmap import RISK_MAP
from solidez.tables.soundness import ATTENTION, SOUNDNESS, SOUNDNESS_HEAT_MAP, WORSE_WHEN
from solidez.tables.sources import BALANCE_SHEETS, LOANS
from solidez.tables.srisk import LRMES, SRISK
from solidez.tables.stress import CONTAGION_BOUND, STRESS_SUMMARY
from tests.computed import text_of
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
        "buffer_shortfall": max(0.105 - ratio, 0) or None,
        "capital_source": source,
        "rwa_source": source,
    }


def accounts(bank, income=1e9, month=MONTH):
    """An entity with equity of 100 billion pesos. With no income it gives only totals."""
    figures = {"total_assets": 1e12, "equity": 1e11, "leverage": 0.1, "recent_income": income}
    return figures | {"month": month, "bank": bank, "recent_months": 12}


def flag(bank, name, level, value, threshold=0.0, **more):
    row = {"bank": bank, "flag": name, "level": level, "value": value, "threshold": threshold}
    return row | {"proxy": False, "rank": 1} | more


def words(rows, part, code="en", **fields):
    data = report_data({BALANCE_SHEETS: SHEETS} | rows, **fields)
    return text_of(render_page(data, Language(code)), part)


@pytest.mark.usefixtures("no_charts")
class TestSentences:
    def test_alerts_come_with_their_reasons_and_watches_by_kind(self):
        rows = {
            SOUNDNESS: [
                accounts("a") | {"uncovered_arrears": 0},
                accounts("b", -7e10)
                | {"uncovered_arrears": 0, "quarter_income": -9e9}
                | {"starting_income": -4e10, "years_to_floor": 1.75},
            ],
            SOLVENCY: [solvency("a", 0.10), solvency("b", 0.0899)],
            ATTENTION: [
                flag("a", "buffers", "watch", 0.005, rank=2),
                flag("b", "losses", "alert", 1.0, 2),
                flag("b", "solvency_breach", "alert", 0.0899, 0.09),
            ],
        }
        assert words(rows, "attention") == (
            "Banks that need attention Beta alert Its reported solvency, 8.99%, is under the "
            "minimum of 9.00%. It lost COP 70.0 billion in 12 months, which is 70% of the equity "
            "that it has left. In the latest quarter it lost COP 9.00 billion. At a projected loss "
            "of COP 40.0 billion a year, with no new capital, equity would go from 10.0% to 3% of "
            "assets in 21 months. watch See the reasons Buffers not met: Alfa"
        )
        assert "for the buffers it lacks CET1 of 0.5%" in words(rows, "banks")
        assert (
            "Una de 2 entidades queda por debajo de la solvencia mínima de 9,0 %. Otra no completa "
            "los colchones. Tiene alerta una entidad: Beta."
        ) in words(rows, "state", "es")

    def test_a_loss_that_has_stopped_gets_its_reason_and_no_date(self):
        own = accounts("b", -7e10) | {"quarter_income": 4e9, "years_to_floor": 3.0}
        rows = {SOUNDNESS: [own], ATTENTION: [flag("b", "losses", "watch", 3.0, 4)]}
        text = words(rows, "bank-2")
        assert "The loss has stopped: it made COP 4.00 billion in the latest quarter" in text
        assert "36 months" not in text

    def test_a_proxy_is_an_estimate_and_never_a_breach(self):
        ratios = {"a": 0.08, "b": 2.0, "system": 0.085}
        rows = {
            SOUNDNESS: [accounts("a"), accounts("b")],
            SOLVENCY: [solvency(bank, ratio, "proxy") for bank, ratio in ratios.items()],
            ATTENTION: [flag("a", "solvency_estimate", "watch", 0.08, 0.09, proxy=True)],
        }
        summary, banks = words(rows, "summary"), words(rows, "banks")
        assert "estimated at 8.5%" in summary
        assert "Low estimated solvency: Alfa" in summary
        assert not any(word in summary + banks for word in ("minimum", "short", "200.0"))

    def test_changes_are_against_the_previous_month_with_data(self):
        system = [solvency("system", 0.16, "proxy", SEPTEMBER), solvency("system", 0.15)]
        rows = {
            SOLVENCY: system,
            SOUNDNESS: [
                *(accounts(bank, -7e10, SEPTEMBER) for bank in "abcd"),
                *(accounts("a", -7e10), accounts("b"), accounts("d", None)),
            ],
            ATTENTION: [
                *(flag(bank, "losses", "alert", 1.0, month=SEPTEMBER) for bank in "bcd"),
                flag("a", "losses", "alert", 1.0),
            ],
        }
        assert words(rows, "changes") == (
            "What changed since September 2024 New alerts: Alfa. No longer on alert: Beta. On "
            "alert then, and now with no balance sheet: c. The system's solvency is not compared, "
            "because the sample, the source or the model's fit changed."
        )
        # An entity that has stopped giving its income has not got better.
        assert "d It was on alert in September 2024 (losses)." in words(rows, "attention")

    def test_an_earlier_month_is_dated_and_flags_no_bank(self):
        rows = {SOLVENCY: [solvency("a", 0.05, month=SEPTEMBER)]}
        assert "this is the latest, of September 2024" in words(rows, "capital")
        assert "as of Sep 2024" in words(rows, "banks")
        assert "Alfa" not in words(rows, "attention")

    def test_banks_that_were_not_assessed_get_no_all_clear(self):
        rows = {COUNTERCYCLICAL_BUFFER: [{"buffer": 0.01, "real_growth": 0.1, "mean": 0.05}]}
        assert "cannot tell" in words(rows, "attention")
        assert "cannot tell" in words({SOUNDNESS: [accounts("a", None)]}, "attention")
        sound = {SOUNDNESS: [accounts("a"), accounts("b")]}
        assert "None of the 2 entities assessed has an alert" in words(sound, "attention")
        assert "for the rule on uncovered arrears: 2." in words(sound, "attention")
        failed = Progress("attention", "soundness", (ATTENTION,), State.MISSING)
        assert "have not been computed" in words(sound, "attention", progress=(failed,))

    def test_the_flags_of_a_users_own_section_join_the_list(self, monkeypatch):
        flags = [Flag("a", Concern.BREACH, "Guessed.", True), Flag("b", Concern.BREACH, "Known.")]
        own = Analysis("losses", (LOSS_SUMMARY,), (), lambda *_: Content(flags=flags))
        monkeypatch.setattr("solidez.report.page.ANALYSES", (ANALYSES[0], own))
        text = words({LOSS_SUMMARY: [{"bank": "a"}]}, "attention")
        assert text.endswith("Beta alert Known. watch See the reasons Credit losses: Alfa")

    def test_banks_of_unknown_size_come_last_and_leave_the_others_in_order(self, monkeypatch):
        sizes = {"f": None, "a": 1e12, "e": None, "b": 2e12, "d": None, "c": 3e12}
        sheets = [{"bank": b, "name": f"Bank-{b}", "total_assets": n} for b, n in sizes.items()]
        flags = [Flag(bank, Concern.BREACH, "Odd.") for bank in sizes]
        own = Analysis("losses", (LOSS_SUMMARY,), (), lambda *_: Content(flags=flags))
        monkeypatch.setattr("solidez.report.page.ANALYSES", (ANALYSES[0], own))
        rows = {BALANCE_SHEETS: sheets, LOSS_SUMMARY: [{"bank": "a"}]}
        for part in ("banks", "attention"):
            assert re.findall(r"Bank-(\w)", words(rows, part)) == list("cbadef")

    def test_the_heat_map_does_not_set_sums_beside_totals(self):
        cell = {"indicator": "leverage", "percentile": 0.1, "heat": 0.9, "observations": 5}
        cells = [
            cell | {"month": SEPTEMBER, "value": 0.109, "summed": True},
            cell | {"value": 0.126, "summed": False},
        ]
        rows = {SOUNDNESS: [accounts("a")], SOUNDNESS_HEAT_MAP: cells}
        assert words(rows, "heat-map").endswith("Equity / assets \N{EN DASH} 12.6 5")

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
        assert "x.csv" not in words({}, "summary", findings=findings, anonymous=True)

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
        assert "+2.00 pp 0 of 97" in text

    def test_an_estimated_network_comes_with_its_pessimistic_case(self):
        failure = {"added_defaults": 0, "added_capital_lost": 0.01, "exposure_source": "estimated"}
        worst = {"added_defaults": 2, "added_capital_lost": 0.3, "matrix_amount": 2e13}
        rows = {
            INTERBANK_NETWORK: [{"source": "estimated"}],
            STRESS_SUMMARY: [failure | {"what_if": "fail:a"}],
            CONTAGION_BOUND: [worst | {"bank": "a"}],
        }
        text = words(rows, "contagion")
        assert "COP 20.0 trillion. Failures that then bring down another bank: 1." in text
        assert text.endswith("Alfa 0 1.0%")

    def test_failures_are_not_called_contained_outright_with_no_matrix(self):
        failure = {"defaults": 1, "added_defaults": 0, "exposure_source": "unknown"}
        rows = {
            MACROPRUDENTIAL_CAPITAL: [{"bank": "a", "capital": 1, "required_capital": 1}],
            STRESS_SUMMARY: [failure | {"what_if": "fail:a", "added_capital_lost": 0.02}],
        }
        assert "through fire sales alone, no simulated failure" in words(rows, "contagion")


def test_the_page_loads_alone_fits_a_phone_and_keeps_names_as_text(tmp_path):
    coverage = {"basel_capital": 0.12, "capital_to_loans": 0.08, "proxy": False}
    rows = {
        BALANCE_SHEETS: [{"bank": "a", "name": HOSTILE, "total_assets": 1e12}],
        SOLVENCY: [solvency("a", 0.08)],
        SOUNDNESS: [accounts("a")],
        ATTENTION: [flag("a", "solvency_breach", "alert", 0.08, 0.09)],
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
        assert page.locator(".bank-page").is_hidden()
        page.click("#attention a")
        assert page.locator("#summary").is_hidden()
        own = " ".join(page.locator(".bank-page:visible").inner_text().split())
        assert f"{HOSTILE} alerta" in own
        assert "Patrimonio / activos 10,0 %" in own
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.click(".back a")
        assert page.locator("#summary").is_visible()
    assert events == [path.as_uri()]


@pytest.mark.usefixtures("no_charts")
def test_three_years_of_the_heat_map_fit_a_laptop():
    cell = {"value": 1.2, "percentile": 0.9, "heat": 0.9, "observations": 120, "summed": False}
    months = pd.date_range(end=MONTH, periods=13, freq="3MS")
    cells = [cell | {"month": month, "indicator": name} for month in months for name in WORSE_WHEN]
    rows = {BALANCE_SHEETS: SHEETS, SOUNDNESS: [accounts("a")], SOUNDNESS_HEAT_MAP: cells}
    with browser_page(width=1280) as page:
        page.set_content(render_page(report_data(rows), Language("es")))
        hidden = page.locator("#heat-map .scroll").evaluate("e => e.scrollWidth - e.clientWidth")
    assert hidden == 0
