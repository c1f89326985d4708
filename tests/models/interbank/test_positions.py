import pytest

from tests.models.interbank.market import links, note, payments, run, sheets

AB = ("a", "b")


def lend(day, amount, *reference, kind="interbank"):
    return (f"2024-{day}", "a", "b", amount, kind, *reference)


def repay(day, amount, *reference, kind="interbank"):
    return (f"2024-{day}", "b", "a", amount, kind and f"{kind}_reversal", *reference)


def ordinary(day):
    return (f"2024-{day}", "c", "d", 5.0, "ordinary")


def test_a_loan_is_carried_across_months_and_interest_is_not_principal():
    cud = payments(
        lend("01-30", 1000),
        lend("01-31", 500),
        ordinary("02-15"),
        repay("03-01", 1008),
        repay("04-01", 509),
    )
    expected = {"01": {AB: 1500}, "02": {AB: 1500}, "03": {AB: 500}, "04": {}}
    assert {month: links(run(f"2024-{month}", cud=cud)) for month in expected} == expected


@pytest.mark.parametrize(
    ("legs", "left", "words"),
    [
        ([repay("01-20", 400)], 1700, "part or joint repayments: 1, for 400"),
        ([repay("01-20", 402), repay("01-25", 603)], 1100, "part or joint repayments: 2"),
        ([repay("01-20", 1506)], 600, "part or joint repayments: 1"),
        ([repay("01-20", 9000)], 2100, "no opening, left out: 1, for 9,000"),
        ([repay("01-05", 1001)], 2100, "no opening"),
        ([repay("01-20", 1001, kind="repo")], 2100, "no opening"),
    ],
)
def test_reversals_that_fit_no_loan_are_said(legs, left, words):
    opened = [lend("01-10", 1000), lend("01-11", 500), lend("01-12", 600)]
    if len(legs) == 2:
        opened[2:] = [lend("01-26", 600)]
    results = run("2024-01", cud=payments(*opened, *legs))
    assert links(results) == {AB: left}
    assert words in note(results)


def test_a_reference_decides_between_loans_that_both_fit():
    cud = payments(lend("01-02", 1000, "x"), lend("01-03", 1005, "y"), repay("01-30", 1008, "x"))
    assert links(run("2024-01", cud=cud)) == {AB: 1005}


def test_a_loan_rolled_over_daily_never_grows_old():
    days = [f"01-{day:02d}" for day in range(1, 32)]
    cud = payments(*(lend(d, 1e6) for d in days), *(repay(d, 1e6 + 250) for d in days[1:]))
    assert links(run("2024-01", cud=cud, max_term_days=5)) == {AB: 1e6}


def test_an_overnight_repayment_leaves_an_equal_term_loan_to_its_own():
    # Both at 9%: 1,000 for 20 days, and 1,000 for a night.
    legs = [lend("01-02", 1000), lend("01-20", 1000), repay("01-21", 1000.25), repay("01-22", 1005)]
    assert links(run("2024-01", cud=payments(*legs))) == {}


@pytest.mark.parametrize(
    "later",
    [
        [lend("03-01", 1000), repay("03-02", 1000.25)],
        [lend("03-01", 3000), repay("03-02", 1000.25), repay("03-03", 2001)],
    ],
)
def test_loans_repaid_jointly_stay_closed(later):
    joint = [lend("02-01", 1000), lend("02-01", 500), repay("02-02", 1500.375)]
    assert links(run("2024-03", cud=payments(ordinary("01-02"), *joint, *later))) == {}


def test_the_repayment_of_an_unseen_loan_does_not_take_the_place_of_a_seen_ones():
    legs = [lend("01-02", 1000), lend("01-04", 5000), repay("01-03", 700), repay("01-05", 1000.75)]
    assert links(run("2024-01", cud=payments(*legs))) == {AB: 5000}


def test_a_loan_renewed_since_before_the_records_is_not_taken_for_an_empty_network():
    days = ["01-30", "01-31"]
    cud = payments(*(lend(d, 1000) for d in days), *(repay(d, 1000.25) for d in days))
    results = run("2024-01", cud=cud)
    assert results["interbank_exposures"]["status"].tolist() == ["incomplete"]
    assert "may renew unseen ones: 2" in note(results)


def test_a_missing_month_is_neither_carried_over_nor_taken_for_an_empty_network():
    before = [lend("01-31", 1000), ordinary("03-29")]
    rows = run("2024-03", cud=payments(*before))["interbank_exposures"]
    assert rows["status"].tolist() == ["incomplete"]
    results = run("2024-03", cud=payments(*before, lend("03-28", 70)))
    assert links(results) == {AB: 70}
    assert "no records for 2024-02" in note(results)
    assert "may have repaid them: 1, for 1,000" in note(results)


def test_a_loan_never_repaid_is_dropped_with_a_note():
    cud = payments(lend("01-05", 1000), lend("02-15", 70))
    results = run("2024-02", cud=cud, max_term_days=40)
    assert links(results) == {AB: 70}
    assert "unpaid after 40 days: 1, for 1,000" in note(results)
    assert "only part of 2024-01 to 2024-02" in note(results)


def test_the_average_and_the_last_days_flows():
    cud = payments(
        lend("03-20", 900), repay("04-11", 905), lend("04-28", 300), repay("04-28", 50, kind="repo")
    )
    assert links(run("2024-04", cud=cud, measure="average")) == {AB: (900 * 10 + 300 * 3) / 30}
    assert links(run("2024-04", cud=cud, measure="last_day_flows")) == {AB: 350}


def test_codes_come_from_the_settings():
    cud = payments(lend("01-31", 10, kind="77"), lend("01-31", 5, kind="repo"))
    results = run("2024-01", cud=cud, codes={"repo": [77]})
    assert links(results) == {AB: 10}
    assert "among 1 uncoded payments" in note(results)


# 1,000 million for three days at 9%.
UNCODED = payments(lend("03-31", 1e9, kind=None), repay("04-03", 1.00075e9, kind=None))


def test_matching_crosses_a_month_end_without_looking_ahead():
    assert run("2024-03", cud=UNCODED)["cud_matched_loans"].empty
    results = run("2024-04", cud=UNCODED, measure="average")
    assert results["cud_matched_loans"]["rate"].tolist() == pytest.approx([0.09])
    assert links(results) == pytest.approx({AB: 1e9 * 2 / 30})


@pytest.mark.parametrize("month", ["2024-03", "2024-04"])
def test_uncoded_records_cannot_show_that_nothing_is_open(month):
    assert run(month, cud=UNCODED)["interbank_exposures"]["status"].tolist() == ["incomplete"]
    results = run(month, cud=UNCODED, balances=sheets(a=(3, 0), b=(0, 3)))
    assert results["interbank_exposures"]["source"].tolist() == ["estimated"]
    assert "CUD shows no open loan" in note(results)


@pytest.mark.parametrize(
    ("repayments", "found"),
    [
        ([("01-11", 3.601e9 + 1), ("01-11", 3.601e9 + 2)], 1),
        ([("01-11", 3.6e9 + 1)], 0),
        ([("01-11", 3.7e9 + 1)], 0),
        ([("01-10", 3.601e9 + 1)], 0),
        ([("01-20", 3.61e9 + 1)], 0),
    ],
)
def test_a_match_needs_a_free_loan_and_a_likely_rate_and_term(repayments, found):
    back = [repay(day, amount, kind=None) for day, amount in repayments]
    cud = payments(lend("01-10", 3.6e9, kind=None), *back)
    assert len(run("2024-01", cud=cud)["cud_matched_loans"]) == found


@pytest.mark.parametrize(
    ("interest", "matching", "found"),
    [
        (1e10 * 0.0635 * 7 / 360, {}, 1),
        (1e10 * (1.0664 ** (7 / 365) - 1), {}, 1),
        (1e10 * 0.06355 * 7 / 360, {}, 0),
        (1e10 * 0.06355 * 7 / 360, {"rate_step": 0.00001}, 1),
        (12_345_678.91, {"rate_step": 0}, 1),
    ],
)
def test_a_match_needs_a_rate_as_the_market_quotes_it(interest, matching, found):
    back = repay("01-17", 1e10 + int(interest), kind=None)
    cud = payments(lend("01-10", 1e10, kind=None), back)
    assert len(run("2024-01", cud=cud, matching=matching)["cud_matched_loans"]) == found
