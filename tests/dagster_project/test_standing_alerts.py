"""A report of one month keeps the alerts of a base month that has gone out of date."""

import pytest

from tests.command import solidez

pytestmark = pytest.mark.slow

HEADINGS = "month,bank,total_assets,liabilities,equity,net_income,provisions,gross_loans\n"


def sheets(month, **equities):
    rows = (f"{month},{b},100e9,{100 - e}e9,{e}e9,1e9,2e9,60e9\n" for b, e in equities.items())
    return HEADINGS + "".join(rows)


def test_a_restated_base_month_is_computed_again(tmp_path):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    (tmp_path / "solidez.toml").write_text('first_month = "2024-11"\n')
    (inbox / "november.csv").write_text(sheets("2024-11", alto=-1, b=10, c=10, d=10))
    solidez("run", tmp_path)
    (inbox / "november.csv").write_text(sheets("2024-11", alto=-1, b=11, c=10, d=10))
    (inbox / "december.csv").write_text(sheets("2024-12", b=11, c=10, d=10))
    printed = solidez("run", tmp_path, "--from", "2024-12", "--to", "2024-12").stdout
    assert "On alert then, and now with no balance sheet: alto." in printed
