"""What is worth a warning, and how warnings are told."""

from dagster_project.terminal.findings import print_findings
from solidez.ingest.read_findings import note_finding

HEAD = "month,bank,total_assets,liabilities,equity"
BANKS = ["1001", "1002", "1006", "1007", "1009"]


def sheets(month, banks, assets=100):
    return [f"2024-{month:02},{bank},{assets},{assets - 10},10" for bank in banks]


def test_a_file_of_some_entities_does_not_make_the_others_absent(inbox):
    inbox.put("all.csv", HEAD, *sheets(1, [*BANKS, "4026", "4031"]))
    inbox.put("listed.csv", HEAD, *sheets(2, BANKS[:2]))
    inbox.put("banks.csv", HEAD, *sheets(3, BANKS))
    inbox.put("mine.csv", HEAD, *sheets(1, ["1066"])).ingest()
    assert inbox.findings("warning") == []


def test_an_entity_is_missed_in_the_next_month_that_has_its_peers(inbox):
    inbox.put("january.csv", HEAD, *sheets(1, BANKS))
    inbox.put("listed.csv", HEAD, *sheets(2, BANKS[:1]))
    inbox.put("march.csv", HEAD, *sheets(3, BANKS[:-1])).ingest()
    assert inbox.rules("warning") == [("still_reports", "1009", "2024-03")]


def test_warnings_are_told_by_cause_with_the_most_serious_first(inbox, capsys):
    inbox.put("a.csv", HEAD, *sheets(1, BANKS), *sheets(2, BANKS, 500))
    inbox.put("b.csv", HEAD, *sheets(1, BANKS[:1], 110)).ingest()
    print_findings(inbox.findings("warning"))
    total, conflicts, jumps = capsys.readouterr().out.splitlines()
    assert ": 6." in total
    assert conflicts.startswith("  1 x two files disagree (balance_sheets 1001 2024-01). To choose")
    assert jumps.startswith("  5 x a figure jumped")
    assert "Check it against the publisher's figure. Until the next balance sheet" in jumps
    page = inbox.project.validation_page.read_text(encoding="utf-8")
    assert page.index("two files disagree") < page.index("a figure jumped")


def test_every_note_on_reading_says_what_to_do():
    told = note_finding("f.csv", "macro", "Banco S.A. Bogotá is odd. Mend it. Then run")
    assert (told.reason, told.remedy) == ("Banco S.A. Bogotá is odd", "Mend it. Then run.")
    assert "`solidez inspect`" in note_finding("f.csv", "macro", "line 9 was left out").remedy


def test_a_name_in_two_spellings_is_told_once(inbox):
    head = "month,scenario,variable,step,change"
    lines = ["2024-06,recesión,credit,1,1", "2024-06,recesio\u0301n,credit,2,1"]
    inbox.put("scenarios.csv", head, *lines, "2024-06,RECESION,credit,3,1").ingest()
    (warning,) = inbox.findings("warning")
    assert warning.reason.startswith("line 4: scenario 'RECESION' looks like 'recesión'")


def test_a_name_that_another_file_spells_otherwise(inbox):
    inbox.put("a.csv", HEAD, *sheets(1, ["Banco Bogotá"]))
    inbox.put("b.csv", HEAD, *sheets(2, ["BANCO BOGOTA"]), *sheets(3, ["BANCO BOGOTA"]))
    inbox.put("closes.csv", "date,ticker,close", "2024-01-15,A,100", "2024-01-16,A,101")
    inbox.put("actions.csv", "date,ticker,factor", "2024-01-16,a,1").ingest()
    assert inbox.rules("warning") == [
        ("one_spelling", "A", "2024-01"),
        ("one_spelling", "BANCO BOGOTA", "2024-02"),
    ]
