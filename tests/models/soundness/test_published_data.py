"""On the SFC's files: against the ratios that it prints, and against reported solvency."""

import shutil

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.computed import Computed

PRINTED = {
    "roe": "UTILIDAD/PATRIMONIO",
    "roa": "UTILIDAD/ACTIVO",
    "past_due_ratio": "CALIDAD",
    "past_due_with_write_offs": "INDICADOR DE CALIDAD DE CARTERA (CON CASTIGOS)",
    "risky_ratio": "CALIDAD POR CALIFICACION",
    "coverage": "CUBRIMIENTO",
    "leverage": "ACTIVOS/PATRIMONIO",
    "equity_to_paid_in": "QUEBRANTO PATRIMONIAL (PATRIMONIO/(CAPITAL SOCIAL + CAPITAL GARANTIA))",
}
SETTINGS = 'first_month = "2021-12"\n[first_months]\ncontagion = "2025-12"\n'


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sfc")
    (folder / "inbox").mkdir()
    (folder / "solidez.toml").write_text(SETTINGS)
    for pattern in ("ig_*.xls", "balance_totals_*.csv"):
        for path in shared.glob(f"real*/inbox/sfc/{pattern}"):
            shutil.copyfile(path, folder / "inbox" / path.name)
    return Computed(folder, "soundness", "contagion")


def printed_ratios(path):
    """Read apart from Solidez's reader. Column D is the total."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)
    by_label = {str(row[1] or row[2]).strip(): row for row in reversed(rows)}
    kinds, codes = by_label["Tipo"], by_label["Código"]
    columns = {3: "system"} | {
        i: f"{1000 * kinds[i] + codes[i]:.0f}" for i in range(4, len(codes)) if codes[i]
    }
    figures = {name: [by_label[label][i] for i in columns] for name, label in PRINTED.items()}
    printed = pd.DataFrame(figures, index=columns.values()).apply(pd.to_numeric, errors="coerce")
    return printed.assign(leverage=1 / printed["leverage"])


def test_every_entity_has_the_ratios_that_its_workbook_prints(real):
    ours, differing, compared = real.rows("soundness", "month", "bank"), [], 0
    for path in sorted(real.project.inbox.glob("ig_*.xls")):
        month = path.stem[3:].replace("_", "-")
        printed = printed_ratios(path)
        found = ours.loc[pd.Timestamp(month)].loc[printed.index, list(PRINTED)]
        # Where the denominator is zero the SFC prints 0 or nothing.
        same = (found.fillna(0) - printed.fillna(0)).abs() <= 1e-4 * printed.abs().fillna(0) + 1e-7
        differing += [(month, *key) for key, holds in same.stack().items() if not holds]
        compared += len(printed)
    assert compared > 250
    # For Lulo's first year the SFC prints an ROE of 0, beside its loss and a negative ROA.
    assert differing == [("2021-12", "1065", "roe")]


def test_the_banks_that_lost_most_of_their_equity_lead_december_2024(real):
    rows = real.rows("attention").sort_values("rank")
    alerts = rows[rows["level"] == "alert"]
    assert not alerts["proxy"].any()
    assert alerts.groupby("month").size().max() <= 8
    assert alerts.loc[alerts["month"] == "2024-12-01", "bank"].tolist() == ["1057", "4123"]
    (stopped,) = rows[(rows["month"] == "2024-12") & (rows["bank"] == "1052")].to_dict("records")
    assert (stopped["flag"], stopped["level"]) == ("losses", "watch")
    assert "stopped" in stopped["note"]
    assert "From alert to watch: BANCAMIA" in real.words("2024-12", "changes")
    text = real.words("2024-12", "attention")
    assert text.startswith("Banks that need attention BANCO PICHINCHA S.A. alert It lost COP 242")
    assert "82% of the equity" in text
    assert "BBVA" not in text
    assert "11 of 30 banks are making a loss" in real.words("2024-12", "state")
    assert "11 of 30 banks" in real.words("2024-12", "state", anonymous=True)


def test_the_first_screen_gives_arrears_with_and_without_write_offs(real):
    both = "11.0% with write-offs (10.3% a year before) or 4.7% without them (5.0% a year before)"
    assert both in real.words("2024-12", "state")


def test_no_spin_off_or_doubtful_figure_names_a_bank_or_ranks_the_system(real):
    rows = real.rows("attention")
    assert set(rows.loc[rows["flag"] == "equity_fall", "bank"]) == {"1052", "1057", "32003"}
    assert "macroprudential" not in set(rows["flag"])
    accounts = real.rows("soundness")
    assert accounts.loc[accounts["doubtful"].eq(True), "bank"].tolist() == ["1066"]
    heat = real.rows("soundness_heat_map", "month", "indicator")
    assert heat.loc[(pd.Timestamp("2025-12"), "leverage"), "status"] == "reorganised"
    state = real.words("2025-12", "state")
    assert "reorganisation in May 2025" in state
    assert "The figures of one entity jumped" in state


def test_three_totals_assert_no_breach_and_give_no_all_clear(real):
    for table in ("solvency", "macroprudential_capital", "stress_summary", "contagion_bound"):
        assert set(real.rows(table, "month").loc["2025-12-01", "status"]) == {"missing_input"}
    summary = real.words("2025-12", "summary")
    assert "minimum" not in summary
    assert "cannot tell whether any entity deserves an alert" in summary
    assert "It was on alert in December 2024 (losses). Its equity went from" in summary
