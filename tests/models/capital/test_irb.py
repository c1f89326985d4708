from pytest import approx, raises

from solidez.models.capital.irb import monthly_irb
from solidez.models.capital.settings import IrbSettings
from solidez.models.capital.vasicek import basel_capital, loss_quantile
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.losses import BANK_LGD
from tests.models.capital.frames import NO_LGD, book, sheets, stored, typed


def irb(loans, accounts=None, lgds=NO_LGD, **settings):
    accounts = sheets() if accounts is None else accounts
    return stored(IRB_CAPITAL, monthly_irb(loans, accounts, lgds, IrbSettings(**settings)))


def test_capital_from_the_loan_book_or_the_balance_sheet_alone():
    accounts = sheets({"gross_loans": 1000, "past_due_loans": 68})
    for rows, source in ((irb(book({})), "loan_book"), (irb(book(), accounts), "balance_sheets")):
        assert list(rows.index) == ["a", "system"]
        assert rows["irb_capital"].tolist() == approx([0.1550] * 2, abs=5e-5)
        assert rows["irb_capital_pesos"].tolist() == approx([155] * 2, abs=0.05)
        assert set(rows["loans_source"]) == {source}


def test_basels_capital_is_summed_over_modalities():
    loans = book({"past_due": 10}, {"modality": "housing", "past_due": 10})
    assert irb(loans, lgd=0.45).loc["a", "basel_capital"] == approx(
        (0.9232 + 0.5640) / 2 / 12.5, abs=1e-5
    )


def test_a_pd_of_zero_or_one():
    assert loss_quantile([0, 1], 0.45, 0.12).tolist() == [0, 0.45]
    assert basel_capital([0, 1], 0.45).tolist() == [0, 0]
    rows = irb(book({"past_due": 0}, {"bank": "b", "past_due": 1000}))
    assert rows.loc["a", "pd"] == 0.0003
    assert rows.loc["b", ["irb_capital", "basel_capital"]].tolist() == [0.4647, 0]


def test_no_loans_give_no_row():
    assert irb(book({"gross": 0, "past_due": 0})).empty
    assert irb(book(), sheets({})).empty


def test_the_system_is_given_or_summed_without_official_institutions():
    lenders = [{"bank": "1001"}, {"bank": "1002", "past_due": 32}, {"bank": "22001"}]
    assert irb(book(*lenders)).loc["system", ["exposure", "pd"]].tolist() == [2000, 0.05]
    assert irb(book(*lenders, {"bank": "system", "gross": 5000})).loc["system", "exposure"] == 5000


def test_a_book_that_lacks_a_modality_yields_to_the_balance_sheet():
    rows = irb(book({}), sheets({"gross_loans": 2000, "past_due_loans": 100}))
    assert rows.loc["a", ["exposure", "pd"]].tolist() == [2000, 0.05]


def test_guarantees_give_the_lgd_where_there_are_any():
    lgds = typed(BANK_LGD, {"bank": ["a"], "lgd": 0.3, "balance": 1000})
    rows = irb(book({}, {"bank": "b"}), lgds=lgds)
    assert rows["lgd"].tolist() == [0.3, 0.4647, 0.4647]
    assert rows["lgd_source"].tolist() == ["guarantees", "default", "default"]


def test_an_lgd_from_some_loans_or_from_assumptions_is_labelled():
    records = {"bank": ["a", "b", "system"], "lgd": 0.3, "balance": [1000, 1000, 2000]}
    lgds = typed(BANK_LGD, records | {"note": [None, "no guarantee is stated", None]})
    notes = irb(book({}, {"bank": "b"}, {"bank": "c"}), lgds=lgds)["note"].fillna("")
    assert notes.str.contains("only part of the loans").tolist() == [False, False, False, True]
    assert notes.str.contains("assumptions").tolist() == [False, True, False, False]


def test_a_missing_risky_ratio_is_a_status_and_never_zero():
    rows = irb(book({"risky": 100}, {"bank": "b"}), pd_measure="risky")
    assert rows.loc["a", "pd"] == 0.1
    assert rows["status"].tolist() == ["ok", "missing_input", "missing_input"]


def test_a_misspelt_asset_class_is_refused():
    with raises(ValueError, match="no asset class 'Corporate'"):
        basel_capital(0.01, 0.45, "Corporate")
