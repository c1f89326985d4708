"""A figure that a reader derives only fills the gaps that the printed ones leave."""

from dataclasses import replace
from datetime import date
from zipfile import ZipFile

import pytest

from solidez.sources import reading
from solidez.sources.readers.registry import READERS
from solidez.store.store import reading as reading_store
from solidez.tables.sources import BALANCE_SHEETS
from tests.ingest.test_reconcile import HEAD

pytestmark = pytest.mark.slow

PRINTED, DERIVED = "printed.csv", "derived.csv"
_ISSUED = {"early": date(2024, 3, 1), "late": date(2024, 4, 1)}


@pytest.fixture(autouse=True)
def _stand_in(monkeypatch):
    """Plain files whose names say whether they derive the charge, and when they were issued."""

    def read(sheet, request):
        found = next(filter(None, (each(sheet, request) for each in READERS)), [])
        name = " ".join(request.names)
        marks = {"issued": next((day for word, day in _ISSUED.items() if word in name), None)}
        if "derived" in name:
            marks["derived"] = frozenset({"provision_charge", "interest_income"})
        if "cuif" in name:
            marks["format"] = "the SFC's CUIF accounts"
        return [replace(extract, **marks) for extract in found]

    monkeypatch.setattr(reading, "READERS", [read])


def sheets(*charges, month=1, assets=1000, column="provision_charge"):
    rows = (
        f"2024-{month:02},{bank},{assets},{assets - 100},100,{charge}"
        for bank, charge in zip("abcdef", charges, strict=False)
    )
    return [f"{HEAD},{column}", *rows]


def charges(inbox):
    return [charge for (charge,) in inbox.rows(BALANCE_SHEETS, "provision_charge")]


def told(inbox):
    return inbox.findings("warning") + inbox.findings("error") + inbox.changes()


def give_priority(inbox, name, priority):
    inbox.project.settings_file.write_text(f'[[files]]\nfile = "{name}"\npriority = {priority}\n')


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("printed", "derived"), [("early_", "late_"), ("late_", "early_"), ("", "")]
)
def test_the_printed_figure_wins_quietly_in_any_order(inbox, printed, derived, order, together):
    files = [
        (printed + PRINTED, sheets(100, 200, 300, "")),
        (derived + DERIVED, sheets(101, 188, 315, 7)),
    ]
    for name, lines in files[::order]:
        inbox.put(name, *lines)
        if not together:
            inbox.ingest()
    if together:
        inbox.ingest()
    assert (charges(inbox), told(inbox)) == ([100, 200, 300, 7], [])


def test_between_derived_figures_the_later_wins_and_is_told(inbox):
    inbox.put(f"early_{DERIVED}", *sheets(100)).ingest()
    inbox.put(f"late_{DERIVED}", *sheets(103)).ingest()
    assert charges(inbox) == [103]
    assert inbox.rules("warning") == [("files_agree", "a", "2024-01")]
    assert "provision_charge from 100 to 103" in inbox.changes()[0]
    inbox.put(PRINTED, *sheets(101)).ingest()
    assert (charges(inbox), told(inbox)) == ([101], [])


@pytest.mark.parametrize(("name", "priority"), [(DERIVED, 1), (PRINTED, -1)])
def test_a_priority_decides_and_the_change_is_told(inbox, name, priority):
    inbox.put(DERIVED, *sheets(103)).put(PRINTED, *sheets(100)).ingest()
    give_priority(inbox, name, priority)
    inbox.ingest()
    assert charges(inbox) == [103]
    (change,) = told(inbox)
    assert "derived.csv now wins over printed.csv" in change


def test_a_restated_month_takes_the_exact_figures_and_says_which_stay(inbox):
    inbox.put(f"early_{PRINTED}", *sheets(100)).ingest()
    inbox.put(f"late_{DERIVED}", *sheets(150, assets=1100)).ingest()
    assert inbox.rows(BALANCE_SHEETS, "total_assets, provision_charge") == [(1100, 100)]
    (warning,) = inbox.findings("warning")
    assert warning.reason.endswith("The row keeps the printed provision_charge")
    assert "restated" in warning.remedy


def test_a_gross_gap_for_most_entities_is_one_warning(inbox):
    inbox.put(PRINTED, *sheets(100, 100, 100, 100, 0, 0))
    inbox.put(DERIVED, *sheets(85, 0, 120, 101, 0, 0)).ingest()
    (warning,) = told(inbox)
    assert (warning.rule, warning.file, warning.month) == ("derived_agrees", DERIVED, "2024-01")
    assert "provision_charge" in warning.reason and "3 of 4 entities" in warning.reason
    assert charges(inbox) == [100, 100, 100, 100, 0, 0]


def test_a_gross_gap_for_one_entity_is_told_only_as_it_changes(inbox):
    inbox.put(DERIVED, *sheets(101, 98, 104, 40)).ingest()
    inbox.put(PRINTED, *sheets(100, 100, 100, 100)).ingest()
    assert told(inbox) == [
        "Changed balance_sheets d 2024-01: printed.csv now wins over derived.csv. "
        "provision_charge from 40 to 100"
    ]


def test_taking_the_printed_file_out_and_back(inbox):
    def files():
        with reading_store(inbox.project.store) as store:
            return [set(each.origin.files) for each in store.receipts(BALANCE_SHEETS).values()]

    inbox.put(PRINTED, *sheets(100)).put(DERIVED, *sheets(103)).ingest()
    inbox.take_out(PRINTED).ingest()
    assert (charges(inbox), files()) == ([103], [{DERIVED}])
    assert [change.split()[0] for change in told(inbox)] == ["Withdrew"]
    inbox.put(PRINTED, *sheets(100)).ingest()
    assert (charges(inbox), files(), told(inbox)) == ([100], [{DERIVED, PRINTED}], [])


def test_kept_periods_keep_their_kind(inbox):
    inbox.put(PRINTED, *sheets(100)).put(DERIVED, *sheets(103), *sheets(206, month=2)[1:]).ingest()
    inbox.put(PRINTED, *sheets(200, month=2)).put(DERIVED, *sheets(309, month=3)).ingest()
    assert charges(inbox) == [100, 200, 309]
    inbox.drop_kept(PRINTED).ingest()
    assert charges(inbox) == [103, 200, 309]


def test_a_new_derived_figure_neither_wins_nor_ends_a_correction(inbox):
    inbox.put(DERIVED, *sheets(103)).ingest()
    inbox.put(PRINTED, *sheets(100, assets=1100)).ingest()
    inbox.put(DERIVED, *sheets(104), *sheets(206, month=2)[1:]).ingest()
    assert inbox.rows(BALANCE_SHEETS, "total_assets, provision_charge") == [
        (1100, 100),
        (1000, 206),
    ]


def test_an_archive_may_hold_both_kinds(inbox, tmp_path):
    with ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr(PRINTED, "\n".join(sheets(100)))
        archive.writestr(DERIVED, "\n".join(sheets(103, 50)))
    inbox.put("both.zip", (tmp_path / "both.zip").read_bytes()).ingest()
    assert (charges(inbox), told(inbox)) == ([100, 50], [])


def test_interest_that_an_earlier_release_read_from_accounts_counts_as_derived(inbox):
    inbox.put("cuif.csv", *sheets(90, column="interest_income")).ingest()
    inbox.put(DERIVED, *sheets(99, column="interest_income")).ingest()
    assert inbox.rows(BALANCE_SHEETS, "interest_income") == [(99,)]
