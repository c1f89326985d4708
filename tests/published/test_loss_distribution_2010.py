"""González Arbeláez, Mendoza and Piñeros (2010), on the losses of commercial and micro loans."""

import numpy as np
import pandas as pd
import pytest

from assets.losses import loss_summary
from solidez.models.losses.lgd import monthly_lgd
from solidez.models.losses.settings import LossSettings
from solidez.models.losses.statistics import mann_whitney_z, risk_measures
from solidez.models.residual_tests import chi_squared_test
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.losses import COHORT_LENDERS
from solidez.tables.sources import LOANS
from tests.models.capital.frames import MONTH, typed
from tests.published.printed import agrees, bounds, is_truncation, rows

# The closing year, then a balance and its percentage share for each type of lender.
TABLE_1 = rows("""
2000 13611 64.9 3291 16.3   992  4.9 2771 13.7
2001 14374 65.9 3344 15.3  1194  5.4 2868 13.1
2002 15042 64.2 3262 13.9  1345  5.7 3757 16.0
2003 19434 69.5 3306 11.8  2034  7.3 3174 11.3
2004 24310 71.2 3447 10.1  3569 10.4 2785  8.1
2005 31134 82.5  833  2.2  4637 12.3 1093  2.9
2006 44826 83.3   49  0.1  7799 14.4 1140  2.1
2007 58356 82.7    -    - 11372 16.1  758  1.1
2008 73219 83.4    -    - 13653 15.5  876  1.0
2009 74764 79.9    -    - 14886 15.9 3856  4.1
""")
# One share of 2008 is on a rounding boundary, so its balance has the decimals of table 12.
TABLE_2 = rows("""
2004  334312 88.8  40985 10.8  171 0.05   924 0.25
2005  558683 91.4  50327  8.2  176 0.03  1556 0.25
2006  732163 91.8  61965  7.7  926 0.12  2211 0.28
2007 1089944 93.0  72409  6.1 2913 0.25  5919 0.51
2008 1367769 93.0  87917  5.9 3246 0.22 11395.28 0.78
2009 2198103 93.9 117051  5.0 5917 0.25 19298 0.82
""")
LENDERS = {
    "bank": "1001",
    "financial_corporation": "2001",
    "financing_company": "4001",
    "official_institution": "22001",
    "cooperative": "32001",
}
# Table 1's last column pools cooperatives and official institutions.
COLUMNS = {
    "commercial": ["bank", "financial_corporation", "financing_company", "official_institution"],
    "micro": ["bank", "financing_company", "cooperative", "official_institution"],
}


def shares(modality, row):
    """Each printed share beside Solidez's, from a cohort with one loan for each type of lender."""
    cells = zip(COLUMNS[modality], row[1::2], row[2::2], strict=True)
    given = {kind: (float(balance), share) for kind, balance, share in cells if share != "-"}
    loans = pd.DataFrame(
        {"month": month, "bank": LENDERS[kind], "loan_id": kind, "balance": balance}
        for month in (MONTH - pd.DateOffset(years=1), MONTH)
        for kind, (balance, _) in given.items()
    ).assign(modality=modality, rating="A", guarantee=None)
    frames = {LOANS: loans, IRB_CAPITAL: typed(IRB_CAPITAL, [])}
    results = loss_summary.compute(MonthData(MONTH, Settings(losses={"resamples": 1000}), frames))
    found = 100 * results[COHORT_LENDERS].set_index("lender_type")["share"]
    return {kind: (share, found[kind]) for kind, (_, share) in given.items()}


def test_the_defaults_are_the_papers():
    """Section 3.1: 100,000 resamples, an error of 1% at 99%, and the ratings of a default."""
    settings = LossSettings()
    assert (settings.resamples, settings.confidence) == (100_000, 0.99)
    assert (settings.sampling_error, settings.sampling_z) == (0.01, 2.576)
    assert (settings.default_from.commercial, settings.default_from.micro) == ("C", "B")


@pytest.mark.parametrize(
    ("modality", "table", "rounded", "truncated"),
    [("commercial", TABLE_1[1:], 18, 15), ("micro", TABLE_2, 18, 6)],
    ids=["table_1", "table_2"],
)
def test_tables_1_and_2_shares_by_type_of_lender(modality, table, rounded, truncated):
    """The paper rounds some shares and cuts the last digits of the others."""
    pairs = [pair for row in table for pair in shares(modality, row).values()]
    missed = [pair for pair in pairs if not agrees(*pair)]
    assert [pair for pair in missed if not is_truncation(*pair)] == []
    assert (len(pairs) - len(missed), len(missed)) == (rounded, truncated)


def test_table_1_misprints_the_banks_balance_of_2000():
    """It prints 13,611. Its shares follow from 13,061, the balance that table 5 gives."""
    year, _, *rest = TABLE_1[0]
    as_printed = shares("commercial", TABLE_1[0])
    assert round(as_printed["bank"][1], 1) == 65.9
    assert not any(agrees(*pair) for pair in as_printed.values())
    corrected = shares("commercial", [year, "13061", *rest]).values()
    assert all(is_truncation(*pair) for pair in corrected)


@pytest.mark.parametrize(("modality", "column"), [("micro", 0), ("commercial", 1)])
def test_table_3_lgd_by_guarantee(modality, column):
    """For financial collateral the table gives 0% to 12%, and Solidez takes 12%."""
    table = {
        "Garantía no admisible": (60, 55),
        "Colateral financiero admisible": (12, 12),
        "Bienes raíces comerciales y residenciales": (40, 40),
        "Bienes dados en leasing inmobiliario": (35, 35),
        "Bienes dados en leasing diferente a inmobiliario": (45, 45),
        "Otros colaterales": (50, 50),
        "Derechos de cobro": (45, 45),
        "Sin Garantía": (65, 55),
    }
    banks = [str(1001 + i) for i in range(len(table))]
    loans = pd.DataFrame(
        {"bank": banks, "modality": modality, "guarantee": list(table), "balance": 1.0}
    )
    found = monthly_lgd(loans, LossSettings())[0].set_index("bank").loc[banks]
    assert (100 * found["lgd"]).tolist() == pytest.approx([lgd[column] for lgd in table.values()])
    assert not found["unknown_guarantees"].any()


@pytest.mark.parametrize(
    ("expected", "var", "unexpected"),
    [(4.0, 5.3, "1.3"), (1.7, 6.3, "4.6")],
    ids=["micro", "firms"],
)
def test_table_4_unexpected_loss_of_2009(expected, var, unexpected):
    """From any losses with the mean and the 99% quantile that section 4 gives."""
    tail = [var, 2 * var]
    losses = np.r_[np.full(98, (100 * expected - sum(tail)) / 98), tail]
    assert agrees(unexpected, risk_measures(losses, 0.99)["unexpected_loss"])


def test_table_13_jarque_bera_p_values():
    """Microcredit from 2004 to 2009, then commercial loans. 0.003 is a misprint of 0.0003."""
    table = {"61.1": "0.000", "27.9": "0.000", "2.39": "0.302", "3.05": "0.217", "3.85": "0.146"}
    table |= {"16.0": "0.003"}
    table |= dict.fromkeys(["25928", "12619", "63616", "151560", "14896", "30681"], "0.000")
    found = {jb: [chi_squared_test(end, 2).p_value for end in bounds(jb)] for jb in table}
    assert [jb for jb, p_value in table.items() if not agrees(p_value, *found[jb])] == ["16.0"]
    assert agrees("0.0003", *found["16.0"])


@pytest.mark.parametrize(
    ("u", "z"),
    [
        (770_168_544, "-327.64"),
        (882_424_732, "-318.95"),
        (378_817_972, "-357.95"),
        (428_975_922, "-354.07"),
        (122_700_613, "-377.79"),
        (505_229_329, "-348.16"),
    ],
)
def test_table_14_mann_whitney_z_from_2004_to_2009(u, z):
    assert agrees(z, mann_whitney_z(u, 100_000, 100_000))
