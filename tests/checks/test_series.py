import shutil
from pathlib import Path

import pytest

from solidez.tables.sources import MACRO
from tests.computed import Computed
from tests.inbox import Inbox

CASE = Path(__file__).parents[1] / "cases/inputs/01_cpi_percent_change"


@pytest.fixture
def inbox(tmp_path):
    return Inbox(tmp_path)


def put(inbox, file, **series):
    """Each series is its first month, counted from 2020-01, and its values."""
    rows = [
        f"{2020 + n // 12}-{n % 12 + 1:02},{name},{value}"
        for name, (first, values) in series.items()
        for n, value in enumerate(values, first)
    ]
    return inbox.put(file, "month,series,value", *rows)


def refused(inbox):
    errors = inbox.findings("error")
    assert all(f.rule == "same_unit" and "another base" in f.reason for f in errors)
    return {(f.file, f.subject) for f in errors}


@pytest.mark.parametrize("odd_is_newer", [False, True])
def test_the_odd_file_gives_way_to_a_long_history(inbox, odd_is_newer):
    files = {
        "long.csv": dict.fromkeys(["cpi", "ppi", "ise", "gdp_real"], (0, [100] * 24)),
        "odd.csv": {
            "cpi": (24, [143] * 3),
            "ppi": (-3, [143] * 5),
            "ise": (20, [155] * 6),
            "gdp_real": (24, [100_000]),
        },
    }
    for file in sorted(files, reverse=not odd_is_newer):
        put(inbox, file, **files[file])
    inbox.ingest()
    assert refused(inbox) == {("odd.csv", name) for name in files["odd.csv"]}
    assert inbox.rows(MACRO, "value") == [(100,)] * 96
    assert "1.43 times" in next(f.reason for f in inbox.findings("error") if f.subject == "cpi")


def test_odd_files_within_and_between_sound_ones(inbox):
    long = (0, [100] * 24)
    put(inbox, "long.csv", cpi=long, ppi=long, cpi_ex_food=long)
    put(inbox, "odd.csv", cpi=(5, [143] * 3), ppi=(24, [143] * 6), cpi_ex_food=(18, [105] * 9))
    put(inbox, "odd_too.csv", ppi=(30, [144]))
    put(inbox, "sound.csv", ppi=(31, [103])).ingest()
    odd = {("odd.csv", name) for name in ("cpi", "ppi", "cpi_ex_food")}
    assert refused(inbox) == odd | {("odd_too.csv", "ppi")}
    assert sorted(inbox.rows(MACRO, "value")) == [(100,)] * 72 + [(103,)]


def test_what_is_no_change_of_base_is_not_refused(inbox):
    put(
        inbox,
        "a.csv",
        ise=(0, [110, 108, 100]),
        vix=(0, [14, 20]),
        cpi=(-120, [72, 72]),
        ppi=(0, [100, 100, 170, 100]),
        house_prices=(0, [100, 100, 170]),
        cpi_ex_food=(0, [100, 100, 143]),
    )
    put(
        inbox,
        "b.csv",
        ise=(3, [83, 90]),
        vix=(2, [57]),
        cpi=(48, [138, 139]),
        ppi=(2, [100]),
        house_prices=(3, [101, 102]),
        cpi_ex_food=(2, [143, 144]),
    ).ingest()
    assert refused(inbox) == set()
    moved = [(name, month) for rule, name, month in inbox.rules("warning") if rule == "same_base"]
    assert moved == [
        ("cpi_ex_food", "2020-03"),
        ("house_prices", "2020-03"),
        ("house_prices", "2020-04"),
    ]


def test_a_whole_history_may_be_replaced_by_a_rebased_one(inbox):
    put(inbox, "cpi.csv", cpi=(0, [143] * 12)).ingest()
    put(inbox, "cpi.csv", cpi=(0, [100] * 13)).ingest()
    assert (refused(inbox), inbox.rows(MACRO, "value")) == (set(), [(100,)] * 13)


def test_an_unusual_move_within_a_file_is_a_warning_that_the_setting_governs(inbox):
    moves = {"ise": (0, [100, 85]), "cpi": (0, [100, 107]), "rate_firms": (0, [10, 25])}
    put(inbox, "a.csv", industrial_confidence=(0, [9.8, -35]), **moves).ingest()
    assert inbox.rules("warning") == [("no_jump", "rate_firms", "2020-02")]
    inbox.project.settings_file.write_text("[validation]\nindex_jump = 0.05\n")
    inbox.ingest()
    assert [name for rule, name, _ in inbox.rules("warning") if rule == "same_base"] == [
        "cpi",
        "ise",
    ]


def test_percent_changes_give_no_buffer_and_levels_give_the_real_growth(tmp_path):
    inbox = Inbox(shutil.copytree(CASE, tmp_path / "case"))
    inbox.ingest()
    (error,) = inbox.findings("error")
    assert "percent change" in error.reason and inbox.rows(MACRO, "value") == []
    inbox.put("precios_consumidor.csv", (CASE / "control_levels.csv").read_bytes())
    rows = Computed(inbox.project.folder, "capital").rows("countercyclical_buffer")
    assert rows["note"].str.contains("between 0.00% and").all()
    assert rows["real_growth"].tolist() == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("first", "favoured", "falls"),
    [
        (-12, "", {"cpi": "old.csv", "ppi": "new.csv"}),
        (-13, "", {"cpi": "old.csv", "ppi": "new.csv"}),
        (-12, "new.csv", {"cpi": "old.csv", "ppi": "old.csv"}),
        (-12, "old.csv", {"cpi": "new.csv", "ppi": "new.csv"}),
    ],
)
def test_priority_then_the_current_base_then_length_decide(inbox, first, favoured, falls):
    """The old file ends in 2018-12 on an earlier base. The new one starts then, or just after."""
    if favoured:
        inbox.project.settings_file.write_text(f'[[files]]\nfile = "{favoured}"\npriority = 5\n')
    put(inbox, "old.csv", **dict.fromkeys(falls, (-36, [143] * 24)))
    put(inbox, "new.csv", **dict.fromkeys(falls, (first, [100, 101, 102]))).ingest()
    assert refused(inbox) == {(file, name) for name, file in falls.items()}
