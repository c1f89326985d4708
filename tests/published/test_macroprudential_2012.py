"""Cabrera Rodríguez, Corredor-Waldron and Quicazán Moreno (2012), on macroprudential capital."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from solidez.models.contagion.comparison import compare_banks
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.interbank.network import centralisation
from tests.models.capital import frames
from tests.models.contagion.systems import system_of
from tests.models.interbank.market import reported, run, sheets
from tests.published.printed import agrees, is_truncation, rows

# Each bank's out-degree and in-degree, as percentages of the 13 other banks.
TABLE_3 = rows("""
D 46.1 30.7
C 38.5  0
J 38.5 53.8
K 38.5 15.4
F 38.4 38.4
A 23.1 38.5
G 23.1  0
H 15.4  0
I  7.7  7.7
B  0   53.8
E  0   30.7
""")

# From table 4: solvency and the change in capital, in percent. From table 5: the bank's state, its
# interbank debt as a percentage of assets, and four ratios less their means over the 14 banks.
TABLES_4_AND_5 = pd.DataFrame(
    rows("""
A 19   9 under 0.03 -0.2 -1.5 -6 -3.2
B 15   1 under 0.00 -1.7 -0.9 -1 -1.2
C 11   9 under 0.78 -2.6 -1.4  3  2.1
D 19   8 under 0.02 -0.3 -0.5 -5 -2.8
E 21 -60 over  0.00 -1.7  0.1 -6 -3.2
F 12   9 under 0.08 -1.6 -0.7  3  1.9
G  9   9 under 0.04  3.4  1.7  4  3.0
H 17   9 under 0.02  1.0 -0.9 -2 -1.63
I 16 -35 over  0.00 -0.7  2.0  2  0.69
J 20 -49 over  0.13 10.5  4.0  4  2.6
K 16 -14 over  0.20  0.8  0.9 -2 -1.7
L 16   9 under 0.00 -3.0 -1.8  4  3.5
M 13   9 under 0.00 -2.7 -1.6  1  0.3
N 17  -2 over  0.00 -1.1  0.5  0 -0.4
"""),
    columns=[
        "bank",
        "solvency",
        "change",
        "state",
        "owed",
        "risky",
        "past_due",
        "debt",
        "leverage",
    ],
)


@pytest.fixture(scope="module")
def network():
    """The results for a network that has table 3's degrees. The paper's own links are secret."""
    banks = [bank for bank, _, _ in TABLE_3]
    out, into = ([round(0.13 * float(row[side])) for row in TABLE_3] for side in (1, 2))
    pairs = [(lender, borrower) for lender in banks for borrower in banks if lender != borrower]
    sums = [[pair[side] == bank for pair in pairs] for side in (0, 1) for bank in banks]
    chosen = linprog(np.zeros(len(pairs)), A_eq=sums, b_eq=into + out, bounds=(0, 1), integrality=1)
    matrix = reported(*((*pair, 1) for pair, x in zip(pairs, chosen.x, strict=True) if x > 0.5))
    balances = sheets(**dict.fromkeys([*banks, "L", "M", "N"], (0, 0)))
    return run("2012-06", matrix=matrix, balances=balances)


@pytest.fixture(scope="module")
def comparison():
    """Banks with 100 of assets and of loans. Only gaps are printed, so the levels are ours."""
    table = TABLES_4_AND_5.drop(columns=["bank", "state"]).astype(float)
    system = system_of(table["solvency"].to_numpy(), owed_outside=table["owed"].to_numpy())
    accounts = frames.sheets(
        *(
            {
                "bank": bank,
                "total_assets": 100,
                "liabilities": 86 + row.debt,
                "equity": 100 / (7 + row.leverage),
                "gross_loans": 100,
                "risky_loans": 8 + row.risky,
                "past_due_loans": 3 + row.past_due,
            }
            for bank, row in zip(system.banks, table.itertuples(), strict=True)
        )
    )
    required = system.capital * (1 + table["change"].to_numpy() / 100)
    tolerance = ContagionSettings().tolerance
    banks, groups = compare_banks(system, required, accounts, frames.book(), tolerance)
    return banks, groups.set_index("state")


def test_the_defaults_are_the_papers():
    """Note 3's lowest price, and the ends of the ranges of gamma and of the shock in section 4."""
    settings = ContagionSettings()
    assert settings.min_price == 0.87
    gammas, shocks = settings.sweep.gammas, settings.sweep.shock_means
    assert (min(gammas), max(gammas), min(shocks), max(shocks)) == (0.1, 0.9, 0.02, 0.5)


def test_table_2(network):
    row = network["interbank_network"].iloc[0]
    assert row[["banks", "participants", "links"]].tolist() == [14, 11, 35]
    assert row[["min_out_degree", "max_out_degree"]].tolist() == [0, 6]
    assert row[["min_in_degree", "max_in_degree"]].tolist() == [0, 7]
    assert agrees("3.2", row["mean_degree"])
    assert agrees("19.2", 100 * row["density"])
    assert agrees("31.4", 100 * row["out_centralisation"])


def test_table_2_in_centralisation_does_not_follow_from_table_3(network):
    """The index is a whole number of 156ths. 62 gives 39.7% and 63 gives 40.4%, never 40.1%."""
    found = network["interbank_network"]["in_centralisation"].item()
    assert found == pytest.approx(63 / 156)
    assert not agrees("40.1", 100 * found)


def test_table_3(network):
    """Five cells are cut and not rounded: 5/13 is printed both as 38.5 and as 38.4."""
    found = network["interbank_centrality"].set_index("bank")
    missed = {}
    for bank, *cells in TABLE_3:
        for side, printed in zip(("out", "in"), cells, strict=True):
            share = 100 * found.loc[bank, f"normalised_{side}_degree"]
            if not agrees(printed, share):
                missed[f"{bank} {side}"] = is_truncation(printed, share)
    assert missed == dict.fromkeys(["D out", "D in", "F out", "F in", "E in"], True)
    assert found.loc["L", ["normalised_out_degree", "normalised_in_degree"]].tolist() == [0, 0]


def test_note_8_a_star_has_a_centralisation_of_100_percent():
    """That needs links in both directions. With links in one direction the index is 13/12."""
    assert centralisation(pd.Series([13] + [1] * 13)) == 1
    assert centralisation(pd.Series([13] + [0] * 13)) == pytest.approx(13 / 12)


def test_table_5_states_follow_from_table_4(comparison):
    banks, groups = comparison
    assert banks["state"].tolist() == (TABLES_4_AND_5["state"] + "capitalised").tolist()
    assert groups.loc["undercapitalised", "banks"] == 9


def test_table_5_banks_short_of_capital_have_more_debt(comparison):
    ratios = comparison[1][["debt_ratio", "leverage", "interbank_liabilities_ratio"]]
    assert (ratios.loc["undercapitalised"] > ratios.loc["overcapitalised"]).all()


@pytest.mark.parametrize(("ratio", "below_the_rest"), [("risky", 2.4), ("past_due", 2.3)])
def test_section_4_gap_of_one_point_is_to_all_banks(comparison, ratio, below_the_rest):
    """The text measures it against the other five banks. Table 5 makes that gap over 2 points."""
    gaps = 100 * comparison[1][f"{ratio}_ratio_gap"]
    assert agrees("-1", gaps["undercapitalised"])
    assert round(gaps["overcapitalised"] - gaps["undercapitalised"], 1) == below_the_rest
