"""CUIF's gross loans include accounts 141600 and 141800. WHOLE has 6,030 without them."""

import pytest

from solidez.sources.readers.account_map import needed_accounts
from solidez.sources.settings import SourceSettings
from tests.sources.readers.test_sfc_accounts import WHOLE, cuif, figures, lines

PROVISIONS = {148700: 30, 149100: 120, 149500: 80}
RIGHTS = {141600: 400, 141800: 100, 140000: 6300}
PARTS = ["commercial_loans", "consumer_loans", "housing_loans", "micro_loans"]


def read(folder, accounts, **overrides):
    return figures(cuif(folder, lines(accounts)), accounts=overrides)


def test_they_are_fetched():
    assert {"141600", "141800"} <= set(needed_accounts(SourceSettings()))


def test_they_count_in_the_total_and_leave_the_modalities_empty(tmp_path):
    sheet, loans, notes = read(tmp_path, WHOLE | PROVISIONS | RIGHTS)
    assert (sheet["gross_loans"], sheet["provisions"]) == (6530, 230)
    assert [sheet[name] for name in (*PARTS, "past_due_loans", "risky_loans")] == [None] * 6
    assert not loans
    assert notes.startswith("the transfer rights of entity 1007 in 2024-03 are not split")
    assert "too low" not in notes and "below" not in notes


def test_sub_accounts_that_the_user_names_give_the_modalities(tmp_path):
    named = {
        "commercial_transfers": [141605],
        "commercial_rated_a": [141005, 141605],
        "housing_transfers": [141805],
    }
    accounts = WHOLE | PROVISIONS | RIGHTS | {141605: 400, 141805: 100}
    sheet, loans, _ = read(tmp_path, accounts, **named)
    assert [sheet[name] for name in PARTS] == [3400, 2010, 1120, 0]
    assert (loans["commercial"]["rated_a"], loans["housing"]["rated_a"]) == (2900, None)
    sheet, _, notes = read(tmp_path, WHOLE | PROVISIONS, **named)
    assert [sheet[name] for name in PARTS] == [3000, 2010, 1020, 0]
    assert "transfer" not in notes


def test_settings_that_already_name_them_count_them_once(tmp_path):
    named = {
        "gross_loans": [140400, 140800, 141000, 141200, 141400, 141600, 141800],
        "commercial_gross": [141000, 141600, 141800],
    }
    sheet, _, _ = read(tmp_path, WHOLE | PROVISIONS | RIGHTS, **named)
    assert [sheet[name] for name in ("gross_loans", *PARTS)] == [6530, 3500, 2010, 1020, 0]


@pytest.mark.parametrize("change", [PROVISIONS | {140000: 5900}, {140000: 6300}])
def test_a_file_that_lacks_them_gives_no_low_figure(tmp_path, change):
    sheet, loans, notes = read(tmp_path, WHOLE | change)
    assert [sheet[name] for name in ("gross_loans", "provisions", *PARTS)] == [None] * 6
    assert (sheet["total_assets"], loans) == (9000, {})
    assert "below net loans plus provisions" in notes


def test_a_file_that_cannot_tell_keeps_its_figures_with_a_note(tmp_path):
    sheet, loans, notes = read(tmp_path, WHOLE)
    assert (sheet["gross_loans"], len(loans)) == (6030, 4)
    assert "too low if there are transfer rights" in notes
    assert "transfer" not in read(tmp_path, WHOLE | PROVISIONS)[2]


def test_a_selection_needs_no_row_for_them(tmp_path):
    five = {140400: 1, 140800: 2, 141000: 4, 141200: 8, 141400: 0}
    assert read(tmp_path, five)[0]["gross_loans"] == 15
    assert read(tmp_path, five | {141800: 16})[0]["gross_loans"] == 31


def test_a_blank_is_not_zero(tmp_path):
    rows = lines({100000: 99, 140400: 1, 140800: 2, 141000: 4, 141200: 8, 141400: 0, 141600: 0})
    rows[-1][-1] = ""
    sheet, loans, _ = figures(cuif(tmp_path, rows))
    assert (sheet["gross_loans"], loans) == (None, {})
