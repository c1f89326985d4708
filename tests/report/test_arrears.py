"""What the sections on arrears and on loan records state, and what they withhold."""

import pandas as pd
import pytest

from solidez.report.language import Language
from solidez.report.sections.bootstrap import bootstrap_content
from solidez.report.sections.riskmap import ANALYSIS
from solidez.tables.losses import LOSS_SUMMARY
from solidez.tables.outlook import RISK_OUTLOOK, RISK_SENSITIVITY, RISK_SENSITIVITY_BACKTEST
from solidez.tables.riskmap import RISK_MAP, RISK_SCENARIOS
from tests.report.fixtures import report_data

CREDIT = {"sector": "firms", "shock": "credit", "damage_mean": 0.01, "probability": 3 / 97}
SALES = CREDIT | {"shock": "sales", "damage_mean": 0.02}
WRONG = {"sector": "firms", "shock": "producer_prices", "status": "wrong_sign"}
EFFECT = {"sector": "firms", "damage": 0.01, "shock_size": 1.0, "clear": True}
EFFECT |= {"stand_in": False, "in_logs": False}


def content(rows):
    return ANALYSIS.write(report_data(rows), Language("en"))


def plain(words):
    return " ".join(words).replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("shocks", "said"),
    [
        ([CREDIT, SALES], "of the shocks, that to sales does most damage"),
        (
            [CREDIT, SALES, WRONG],
            "only 2 of the 3 shocks have a figure, and of those that to sales",
        ),
        ([CREDIT, WRONG], "the 2 shocks cannot be ranked, because only that to credit"),
        ([CREDIT | {"damage_mean": 0.0}], "none of the shocks with a figure raises"),
    ],
)
def test_a_ranking_says_how_many_shocks_it_covers(shocks, said):
    assert said in content({RISK_MAP: shocks}).below.content.sentences[0]


def test_a_damage_stands_beside_the_size_of_its_shock():
    """Twelve falls of 2 in 100 times the log leave exp(-0.24), which is 79% of the level."""
    grid = content({RISK_MAP: [CREDIT | {"monthly_change": -2.0}, WRONG]}).below.content.grids[0]
    assert [plain(row) for row in grid.rows] == ["Firms Credit -21% of its level +1.00 pp 3 of 97"]


def test_a_map_is_compared_only_with_one_that_has_the_same_variables():
    earlier = [
        CREDIT | {"month": pd.Timestamp("2024-10"), "damage_mean": 0.03},
        CREDIT | {"month": pd.Timestamp("2024-11"), "damage_mean": 0.05, "left_out": "sales"},
    ]
    change = plain([content({RISK_MAP: [*earlier, CREDIT]}).below.content.indicators[0].change])
    assert "+5.00" not in change
    earlier[1]["left_out"] = None
    change = plain([content({RISK_MAP: [*earlier, CREDIT]}).below.content.indicators[0].change])
    assert "+5.00" in change


def test_a_map_is_not_compared_with_one_on_another_series():
    earlier = CREDIT | {"month": pd.Timestamp("2024-11"), "damage_mean": 0.05}
    found = content({RISK_MAP: [earlier, CREDIT | {"stand_ins": "unemployment"}]}).below.content
    assert "+5.00" not in plain([found.indicators[0].change or ""])
    assert "thirteen cities could not be used up to this month: national" in found.cautions[0]


@pytest.mark.parametrize(
    ("series", "absent"),
    [("unemployment", "unemployment in the thirteen cities"), ("policy_rate", "the lending rate")],
)
def test_the_outlook_says_what_a_stand_in_replaces(series, absent):
    effect = EFFECT | {"shock": "credit", "stand_in": True, "series": series}
    assert f"For firms, {absent} could not" in content({RISK_SENSITIVITY: [effect]}).cautions[0]


def test_a_scenario_is_shown_or_explained_when_no_shock_has_a_figure():
    scenario = {"sector": "firms", "kind": "user", "scenario": "squeeze"}
    assert content({RISK_MAP: [WRONG], RISK_SCENARIOS: [scenario]}).below.charts
    found = content({RISK_MAP: [WRONG], RISK_SCENARIOS: [scenario | {"status": "wrong_sign"}]})
    assert found.below is None
    assert "no figure for the scenario squeeze, because the model responds" in found.cautions[-1]


def test_a_sample_with_no_crisis_gives_no_ranking_and_the_report_says_why():
    calm = {"sector": "firms", "status": "calm_sample"}
    scenario = calm | {"kind": "user", "scenario": "squeeze"}
    found = content({RISK_MAP: [calm | {"shock": "credit"}], RISK_SCENARIOS: [scenario]})
    assert found.below is None
    assert "squeeze, because the history used has no crisis in arrears" in found.cautions[-1]


@pytest.mark.parametrize(("error", "stated"), [(0.009, True), (0.011, False)])
def test_a_sensitivity_that_predicted_worse_than_no_change_is_no_finding(error, stated):
    record = {"sector": "firms", "shock": "credit", "mae": error, "naive_mae": 0.01}
    found = content(
        {RISK_SENSITIVITY: [EFFECT | {"shock": "credit"}], RISK_SENSITIVITY_BACKTEST: [record]}
    )
    assert ("largest clear effect" in found.sentences[0]) is stated
    assert ("+1.00 pp" in plain(found.grids[0].rows[0])) is stated


def test_a_series_that_has_ended_is_dated():
    ended = EFFECT | {"shock": "interest_rate_ended", "last_month": pd.Timestamp("2021-07")}
    assert "lending rate, on data up to July 2021" in plain(
        content({RISK_SENSITIVITY: [ended]}).sentences
    )


def test_a_sectors_ratio_names_its_loans_and_its_month():
    said = plain(content({RISK_OUTLOOK: [{"sector": "households", "ratio": 0.057}]}).sentences)
    assert "Households (consumer and housing loans), December 2024: the system's past-due" in said


def test_a_resamples_tail_is_not_given_as_the_systems_or_a_lenders():
    row = {"modality": "all", "expected_loss": 0.01, "value_at_risk": 0.07, "note": ""}
    row |= {"unexpected_loss": 0.06, "balance": 2e12, "provisions": 2e10}
    data = report_data({LOSS_SUMMARY: [row | {"bank": bank} for bank in ("system", "a")]})
    found = bootstrap_content(data, Language("en"))
    assert "performing in December 2023" in plain(found.sentences)
    assert "7.00" not in plain(found.sentences)
    assert [column.cells["a"].text for column in found.columns] == ["1.00"]
    assert dict(zip(found.grids[0].headings, found.grids[0].rows[0], strict=True))[
        "VaR of a resample"
    ].startswith("7.00")
