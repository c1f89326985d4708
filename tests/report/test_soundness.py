import pandas as pd
import pytest

from solidez.report.alerts import carried, changed_alerts
from solidez.report.language import Language
from solidez.report.sections.soundness import ANALYSIS
from solidez.tables.soundness import ATTENTION, SOUNDNESS, SOUNDNESS_HEAT_MAP
from tests.report.fixtures import MONTH, report_data

BEFORE, MAY = pd.Timestamp("2023-12"), pd.Timestamp("2024-05")


def content(now, before, *entities, heat=()):
    rows = [before | {"bank": "system", "month": BEFORE}, now | {"bank": "system"}, *entities]
    data = report_data({SOUNDNESS: rows, SOUNDNESS_HEAT_MAP: list(heat)})
    return ANALYSIS.write(data, Language("en"))


def arrears(plain, whole=None):
    return {"past_due_ratio": plain, "past_due_with_write_offs": whole}


def test_one_tile_gives_both_ratios_of_arrears_with_the_year_before():
    tile = content(arrears(0.04, 0.12), arrears(0.05, 0.1)).indicators[1]
    assert tile.value == "12.0%"
    assert tile.detail == "A year before: 10.0%. Without write-offs: 4.0% (5.0% a year before)"
    assert "with write-offs rose" in tile.change


def test_the_plain_ratio_never_falls_alone_without_its_meaning():
    found = content(arrears(0.04), arrears(0.05, 0.1))
    for words in (found.sentences[0], found.indicators[1].change):
        assert "excludes write-offs" in words
    assert "5.0%" not in content(arrears(0.04, 0.12), arrears(0.05)).sentences[0]


@pytest.mark.parametrize("reorganised", [True, False])
def test_the_system_is_not_compared_across_a_reorganisation(reorganised):
    cell = {"indicator": "roe", "percentile": 0.5, "heat": 0.5, "observations": 9, "summed": False}
    heat = [
        cell | {"month": BEFORE, "value": 0.11, "first_month": BEFORE},
        cell | {"month": MONTH, "value": 0.09, "first_month": MAY if reorganised else BEFORE},
    ]
    found = content({"roe": 0.09}, {"roe": 0.11}, heat=heat)
    shown = (found.sentences[0], found.indicators[0].change, found.heat_map.lines[0][1][0].text)
    assert ["11.0" in words for words in shown] == [not reorganised] * 3


def test_a_doubtful_entity_is_counted_and_shows_no_ratio():
    bank = {"bank": "a", "leverage": 0.2, "recent_income": 1, "doubtful": True}
    found = content({"leverage": 0.1}, {}, bank)
    assert "The figures of one entity jumped" in found.sentences[0]
    assert "No bank is making a loss" not in found.sentences[0]
    assert found.columns[0].cells["a"].why_absent == "the figures await confirmation"


def test_an_insolvency_on_a_doubtful_balance_sheet_is_a_new_alert():
    sound = {"bank": "a", "leverage": 0.1, "recent_income": 1, "total_assets": 9}
    rows = [sound | {"bank": bank, "month": month} for bank in "ab" for month in (BEFORE, MONTH)]
    rows[1] |= {"leverage": -1.2, "doubtful": True}
    alert = {"bank": "a", "flag": "negative_equity", "level": "alert", "rank": 1}
    data = report_data({SOUNDNESS: rows, ATTENTION: [alert | {"value": -1.2, "threshold": 0}]})
    found = ANALYSIS.write(data, Language("en"))
    assert [flag.bank for flag in found.flags] == changed_alerts(data).joined == ["a"]
    assert carried(data).empty
    assert "not assessed" not in found.sentences[0]


def test_a_return_that_omits_an_entity_is_never_called_the_systems():
    said = content({"roe": 0.067, "entities": 53}, {}).sentences[0]
    assert "return on equity of the 53 entities" in said
    banks = [{"bank": "a", "total_assets": 9, "roa": 0.01}, {"bank": "b", "total_assets": 1}]
    said = content({"leverage": 0.1}, {}, *banks).sentences[0]
    assert "return is not given, because the net income of b is missing" in said
