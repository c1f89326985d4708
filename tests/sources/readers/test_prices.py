from datetime import date

import pytest

from tests.sources.files import column, read, refusal, write

BVC = "Fecha;Nemotécnico;Precio cierre;Precio máximo;Precio promedio ponderado;Cantidad\n"


def closes(path, **options):
    rows = read(path, **options)["prices"].rows.to_pylist()
    found = {(row["ticker"], row["date"]): row["close"] for row in rows}
    assert len(found) == len(rows)
    return found


def test_bvc_days_with_no_close_are_left_out(tmp_path):
    rows = (
        "2025-03-17;AAA ;41,200.00;41,300.00;41,150.25;900.00\n2025-03-18;AAA;;;;\n;;;;;\n"
        "2025-03-19;AAA;0.00;;;0.00\n2025-03-20;AAA;0.00;;;5.00\n"
    )
    # A zero on a day of trading stays, for validation to reject.
    assert closes(write(tmp_path, BVC + rows)) == {
        ("AAA", date(2025, 3, 17)): 41200,
        ("AAA", date(2025, 3, 20)): 0,
    }


def test_a_bvc_index_needs_its_ticker(tmp_path):
    path = write(tmp_path, "Fecha;Valor hoy;Valor ayer\n2024/03/05;1,301.25;1,299.50\n")
    assert closes(path, ticker="COLCAP") == {("COLCAP", date(2024, 3, 5)): 1301.25}
    assert "[[prices]]" in refusal(path).remedy


def test_yahoo_gives_the_close_as_traded(tmp_path):
    content = "Date,Open,Close,Adj Close,Volume\n2024-03-05 23:00:00-05:00,9,{},8.123,7\n"
    path = write(tmp_path, content.format(10.5))
    assert closes(path, ticker="A") == {("A", date(2024, 3, 5)): 10.5}
    assert not read(path, ticker="A")["prices"].notes
    (note,) = read(write(tmp_path, content.format(10.5123)), ticker="A")["prices"].notes
    assert "dividends" in note


def test_weekly_closes_are_refused_on_any_weekday(tmp_path):
    rows = "".join(f"2024-03-{day:02},9,10,7\n" for day in (4, 11, 18, 25))
    path = write(tmp_path, "Date,Open,Close,Volume\n" + rows)
    assert "weekly" in refusal(path, ticker="A").cause


def test_one_column_per_ticker(tmp_path):
    path = write(tmp_path, "fecha;bogota;bbb\n14/03/2024;10,5;\n15/03/2024;11;20\n")
    assert closes(path) == {
        ("BOGOTA", date(2024, 3, 14)): 10.5,
        ("BOGOTA", date(2024, 3, 15)): 11,
        ("BBB", date(2024, 3, 15)): 20,
    }
    assert "two columns" in refusal(write(tmp_path, "Date,AA,AA\n2024-03-14,1,2\n")).cause


@pytest.mark.parametrize("headings", ["DATE,OPEN,HIGH,LOW,CLOSE", "DATE,VIXCLS,TRM,AA,BB"])
def test_other_daily_figures_are_not_taken_for_tickers(tmp_path, headings):
    assert refusal(write(tmp_path, f"{headings}\n2024-03-14,1,2,3,4\n"))


def test_the_bvc_closes_equal_those_of_investing(shared):
    bvc = closes(shared / "samples/bvc_legacy_BCOLOMBIA_2013_2019.xls")
    path = shared / "real/inbox/market/investing_en_BCOLOMBIA_CIBEST.csv"
    assert len(bvc) == 1705
    assert bvc.items() <= closes(path, ticker="BCOLOMBIA").items()


def test_the_two_sources_of_the_colcap_differ_as_is_known(shared):
    banrep = closes(shared / "samples/banrep_COLCAP.xlsx")
    other = closes(shared / "real/inbox/market/investing_en_COLCAP.csv", ticker="COLCAP")
    assert sum(day.year == 2019 for _, day in other.keys() - banrep.keys()) == 16
    assert sum(abs(banrep[k] / other[k] - 1) > 0.005 for k in banrep.keys() & other.keys()) == 13


def test_the_spin_off_is_not_adjusted_in_the_prices(shared):
    found = closes(shared / "real/inbox/market/investing_en_BOGOTA.csv", ticker="B")
    days = sorted(key for key in found if date(2022, 3, 1) <= key[1] <= date(2022, 4, 30))
    worst = min(found[days[i + 1]] / found[days[i]] - 1 for i in range(len(days) - 1))
    assert worst == pytest.approx(-0.25, abs=0.005)


def test_the_other_real_samples(shared):
    wide = shared / "samples/course_PFBCOLOM_2008_2019.csv"
    assert set(column(wide, "ticker")) == {"ECO", "PFBCOLOM", "ISA"}
    assert min(column(wide, "date")) == date(2008, 1, 11)
    days = column(shared / "samples/yahoo_BOGOTA_CL_history.csv", "date", ticker="BOGOTA")
    assert (len(days), days[0], days[-1]) == (253, date(2023, 12, 27), date(2024, 12, 27))
