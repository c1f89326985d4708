"""What the sections on capital and contagion say, and what they withhold."""

import pandas as pd
import pytest

from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import monthly_solvency
from solidez.report.language import Language
from solidez.report.sections import capital, contagion
from solidez.settings import Settings
from solidez.tables.capital import COUNTERCYCLICAL_BUFFER, SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL, MACROPRUDENTIAL_RANGE
from solidez.tables.interbank import INTERBANK_NETWORK
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.stress import STRESS_SUMMARY
from solidez.tables.stress_test import STRESS_TEST
from tests.models.capital.frames import sheets
from tests.report.fixtures import report_data

SEPTEMBER = pd.Timestamp("2024-09-01")
# Equity is 120 and assets are 1000, so the estimates are 15%, 12% and 30%.
BANKS = [{"bank": "1001", "cash": 200}, {"bank": "1002", "cash": 0}]
COMPANY = {"bank": "4001", "cash": 600}
TOTAL = {"bank": "system", "total_assets": 3000, "equity": 360, "cash": 800}
RISKS = {"rwa_credit": 800, "market_var": 18}
REPORTED_TOTAL = TOTAL | {"technical_capital": 380, "rwa_credit": 2300, "market_var": 18}


def written(*accounts, code="en", **fields):
    given = sheets(*accounts)
    held = pd.concat(
        monthly_solvency(rows, SolvencySettings()).assign(month=month)
        for month, rows in given.groupby("month")
    )
    rows = {BALANCE_SHEETS: given.to_dict("records"), SOLVENCY: held.to_dict("records")}
    return capital.ANALYSIS.write(report_data(rows, **fields), Language(code))


def plain(*texts):
    return " ".join(" ".join(texts).split())


def test_the_first_screen_has_the_banks_solvency_and_the_section_names_the_systems():
    content = written(*BANKS, COMPANY, TOTAL)
    tile, (opening, wider) = content.indicators[0], content.sentences
    assert (tile.label, tile.value) == ("Banks' estimated solvency", f"{240 / 1800:.1%}")
    assert tile.detail == "Of the 2 banks; not reported"
    assert opening.startswith("For the 2 banks, solvency is estimated at 13.3%.")
    assert wider.startswith(
        f"For all credit institutions, solvency is estimated at {360 / 2200:.1%}"
    )
    assert "system" not in content.columns[0].cells
    assert "less reported" not in plain(*content.cautions)
    assert "de los 2 bancos se estima en 13,3 %" in plain(*written(*BANKS, code="es").sentences)


def test_the_banks_total_leaves_out_non_banks_as_the_stress_test_does():
    settings = Settings(interbank={"non_banks": ["fund"]})
    content = written(*BANKS, {"bank": "fund", "cash": 600}, settings=settings)
    assert content.indicators[0].value == "13.3%"


def test_a_few_banks_do_not_stand_for_those_that_give_only_totals():
    assert written(*BANKS, {"bank": "1003"}).indicators[0] is None


def test_a_change_of_the_banks_behind_the_total_is_said():
    change = written(*BANKS, BANKS[0] | {"month": SEPTEMBER}).indicators[0].change
    assert "is not compared, because the sample, the source or the model's fit changed" in change


def test_a_reported_total_alone_is_the_first_screens_solvency():
    content = written(REPORTED_TOTAL)
    assert (content.indicators[0].label, content.indicators[0].value) == (
        "The system's solvency",
        "15.2%",
    )
    assert content.sentences == ["For all credit institutions, reported solvency is 15.2%."]


def test_the_error_is_measured_on_the_months_so_far_that_have_both_figures():
    earlier = REPORTED_TOTAL | {"month": SEPTEMBER, "technical_capital": 420}
    later = REPORTED_TOTAL | {"month": pd.Timestamp("2025-03-01"), "technical_capital": 200}
    company = COMPANY | RISKS | {"technical_capital": 250, "month": SEPTEMBER}
    content = written(*BANKS, REPORTED_TOTAL, earlier, later, company)
    # The estimate is 16.4%, and the reported ratios are 16.8% and 15.2%.
    assert content.indicators[0].value == "13.3%"
    assert plain(content.indicators[0].detail).endswith("system's total: up to 1.2 pp")
    cautions = plain(*content.cautions)
    assert "was \N{MINUS SIGN}0.4 pp to +1.2 pp (September 2024 to December 2024)" in cautions
    assert "For one entity" in cautions and "was +5.0 pp (September 2024)" in cautions
    assert "For all credit institutions, reported solvency is 15.2%" in plain(*content.sentences)


def test_a_ratio_on_credit_risk_alone_does_not_measure_the_error():
    content = written(*BANKS, REPORTED_TOTAL | {"market_var": None})
    assert "pp" not in plain(content.indicators[0].detail, *content.cautions).split()


def test_total_capital_alone_never_meets_the_buffers():
    said = plain(*written(RISKS | {"technical_capital": 300}).sentences)
    assert "meets the 9.0% minimum. For 1 of 1 entities the buffers cannot be confirmed" in said
    assert "met with" not in said


def test_the_buffers_and_the_cet1_minimum_are_counted():
    tiers = {"a": (120, 120, 0), "b": (40, 80, 50)}
    content = written(
        *(
            RISKS | {"bank": bank, "cet1": cet1, "tier1": tier1, "tier2": tier2}
            for bank, (cet1, tier1, tier2) in tiers.items()
        )
    )
    assert content.sentences[0].endswith("meet the 9.0% minimum. One falls short of the buffers.")
    assert content.sentences[1] == (
        "Under the 4.5% minimum of common equity (CET1): 1 of 2 entities with that figure. "
        "Buffers met with CET1: 1 of 2 entities. Short of the buffers: 1 of 2 entities."
    )
    assert [cell.text for cell in content.columns[1].cells.values()] == ["12.0", "4.0"]


@pytest.mark.parametrize(("start", "shown"), [(0.175, ("17.5%", True)), (None, ("19.6%", False))])
def test_the_anonymous_first_screen_has_no_solvency_but_the_stress_tests(start, shown):
    rows = {
        SOLVENCY: [{"bank": "system", "solvency": 0.196, "rwa_source": "proxy"}],
        STRESS_TEST: [{"bank": "system", "solvency_before": start, "proxy": True}],
    }
    data = report_data(rows, anonymous=True)
    tile = capital.system_solvency(data, Language("en"), capital.headline_of(data))
    assert (tile.value, tile.summary) == shown


def on_contagion(source, links="reported"):
    ends = {"lowest_required_solvency": 0.17, "highest_required_solvency": 0.19}
    harm = {"added_defaults": 0, "capital_lost": 0.029, "added_capital_lost": 0.029}
    rows = {
        MACROPRUDENTIAL_CAPITAL: [
            {"bank": "a", "required_solvency": 0.18, "capital_source": "reported"},
            {"bank": "b", "required_solvency": 0.11, "capital_source": source},
        ],
        MACROPRUDENTIAL_RANGE: [{"bank": "a", "lowest_shock": 0.02, "highest_shock": 0.1} | ends],
        STRESS_SUMMARY: [
            {"what_if": "fail:a", "interbank_loss": 0, "securities_loss": 2e12} | harm
        ],
        INTERBANK_NETWORK: [{"source": links, "amount": 1e12, "links": 114, "density": 0.13}],
    }
    return contagion.ANALYSIS.write(report_data(rows), Language("en"))


def test_the_costliest_failure_has_one_figure_in_the_sentence_the_table_and_the_column():
    content = on_contagion("reported")
    assert (
        "the others would lose 2.9% of their capital. They would lose COP 0 on unpaid debts, and "
        "COP 2.00 trillion as fire sales"
    ) in plain(*content.sentences)
    assert content.grids[0].rows[0] == ["a", "0", "2.9%", "18.00%", "17.0\N{EN DASH}19.0%"]
    assert [column.cells["a"].text for column in content.columns] == ["17.0\N{EN DASH}19.0", "2.9"]


def test_one_banks_proxy_withholds_every_banks_macroprudential_capital():
    content = on_contagion("proxy")
    assert content.grids[0].rows == [["a", "0", "2.9%"]]
    assert not content.columns[0].cells
    assert "Macroprudential" not in plain(*content.sentences)


def test_the_links_of_an_estimated_matrix_are_not_counted():
    assert "over 114 links" in plain(*on_contagion("proxy").sentences)
    said = plain(*on_contagion("proxy", "estimated").sentences)
    assert "an estimated COP 1.00 trillion, not counting repos" in said
    assert "114" not in said


def test_growth_is_given_without_a_buffer_that_is_unknown():
    row = {"real_growth": 0.02, "mean": 0.05, "buffer": None, "status": "too_little_history"}
    (said,) = capital.cycle(report_data({COUNTERCYCLICAL_BUFFER: [row]}), Language("en"))
    assert "growth is 2.0%" in said and "buffer is not given" in said
