"""Small invented projects on which right arithmetic could lead to a wrong conclusion."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binom

from tests.computed import Computed

pytestmark = pytest.mark.slow


@pytest.fixture
def case(tmp_path):
    def run(name, *groups):
        folder = shutil.copytree(Path(__file__).parent / "cases" / name, tmp_path / name)
        return Computed(folder, *groups)

    return run


def test_a_proxy_asserts_no_breach(case):
    done = case("1_proxy_breach", "capital", "soundness")
    assert done.rows("solvency", "bank").loc["retail", "solvency"] == approx(85 / (0.75 * 1000))
    assert done.rows("attention").empty
    summary = done.words("2013-01", "summary")
    assert "solvency is estimated at 11.3%" in summary
    assert "minimum" not in summary


def test_irb_is_flagged_by_basels_capital_in_pesos(case):
    done = case("2_irb_flag", "capital", "soundness")
    row = done.rows("capital_coverage", "bank").loc["provisioned"]
    assert (row["coverage"], row["basel_coverage"]) == ("not_covered", "total_capital")
    assert row["basel_surplus"] == approx(120e9 - 54.9e9, abs=0.05e9)
    assert done.rows("attention").empty
    assert "provisioned" not in done.words("2013-02", "attention")


def test_the_report_gives_the_harm_of_a_failure_to_which_capital_is_blind(case):
    done = case("3_network_blind", "contagion", "soundness")
    required = done.rows("macroprudential_capital", "bank")["required_solvency"]
    assert required[["debtor", "isolated"]].tolist() == approx([0.0998, 0.0997], abs=5e-5)
    text = done.words("2013-03", "contagion")
    # The creditor loses all of the 200 billion lent, which is the capital of both other banks.
    assert "debtor 1 100.0%" in text
    assert "isolated 0 0.0%" in text
    flags = done.rows("attention")[["bank", "flag", "level"]]
    assert flags.values.tolist() == [["debtor", "contagion", "watch"]]


def test_growth_that_hovers_at_the_mean_releases_the_buffer_once(case):
    buffer = case("4_buffer_drain", "capital").rows("countercyclical_buffer", "month")["buffer"]
    assert buffer["2011-01":"2011-12"].tolist() == approx([0.025] + [0.0225] * 11)
    assert buffer.iloc[-1] == approx(0.0225)


def test_the_growth_requirement_is_capped(case):
    row = case("5_growth_135", "capital").rows("growth_requirement", "bank").loc["grower"]
    assert row["formula"] == approx(0.134 + 1.5 * (0.95 * 0.9 / 0.734 - 0.134))
    assert (row["requirement"], row["status"]) == (0.25, "ok")
    assert "capped at 25%" in row["note"]


def test_one_default_in_4000_gets_a_sample_that_can_hold_it(inbox):
    loans = pd.DataFrame({"loan_id": range(4000), "bank": "safe", "modality": "commercial"})
    then = loans.assign(month="2012-05", rating="A", balance=10**9)
    now = then.assign(month="2013-05", rating=["D"] + ["A"] * 3999)
    inbox.put("loans.csv", pd.concat([then, now]).to_csv(index=False).encode())
    inbox.project.settings_file.write_text('first_month = "2012-05"\n')
    rows = Computed(inbox.project.folder, "losses").rows("loss_summary", "bank", "modality")
    row = rows.loc["safe", "commercial"]
    assert (row["status"], row["sample_size"]) == ("ok", 4000)
    assert "raised from 17 to 4000" in row["note"]
    assert row["value_at_risk"] == approx(0.55 * binom.ppf(0.99, 4000, 1 / 4000) / 4000)
    assert row["expected_loss"] == approx(0.55 / 4000, abs=4 * row["expected_loss_se"])


def test_two_unrelated_payments_are_no_loan(case):
    done = case("7_false_loan", "contagion")
    assert done.rows("cud_coverage")["matched_loans"].tolist() == [0]
    assert not (done.rows("interbank_exposures")["amount"] > 0).any()


def test_a_network_that_is_nearly_a_star_has_a_matrix(case):
    links = case("8_near_star", "contagion").rows("interbank_exposures", "lender", "borrower")
    assert set(links["status"]) == {"ok"}
    amounts = links["amount"]
    spokes = {("x", "hub"): 300e9, ("y", "hub"): 200e9, ("hub", "x"): 200e9, ("hub", "y"): 300e9}
    assert amounts[list(spokes)].to_dict() == approx(spokes, rel=1e-4)
    lent = {"hub": 500e9, "x": 300e9, "y": 200e9, "p": 1e6}
    assert amounts.groupby("lender").sum().to_dict() == approx(lent, rel=1e-9)
