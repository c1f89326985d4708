from datetime import date, timedelta
from pathlib import Path

import pytest

from solidez.demo.macro import macro
from solidez.sources.readers.series_kinds import MEANINGS
from solidez.tables.sources import SERIES
from tests.sources.files import delimited, read, refusal, write, xlsx

CASES = Path(__file__).parents[2] / "cases/inputs"
PLAIN = ["month", "series", "value"]
MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]


def named(name, **fields):
    return {"series": [{"name": name, "file": "*", **fields}]}


def dated(values, year=2022):
    return [[f"{year + n // 12}-{n % 12 + 1:02}", value] for n, value in enumerate(values)]


def plain(name, values, year=2022):
    return [[month, name, value] for month, value in dated(values, year)]


def held(extract):
    return [(each.subject, f"{each.month:%Y-%m}") for each in extract.held_back]


def test_every_known_series_declares_its_meaning():
    assert set(MEANINGS) == set(SERIES)


@pytest.mark.parametrize(
    "name", ["01_cpi_percent_change/inbox/precios_consumidor.csv", "01b_cpi_percent_grid.xlsx"]
)
def test_percent_changes_are_not_the_price_index(name):
    cause = refusal(CASES / name, **named("cpi")).cause
    assert "percent change" in cause and "Variaci" in cause


@pytest.mark.parametrize(
    ("name", "year", "values", "cause"),
    [
        ("cpi", 2022, [6.9, 8.0, 8.5, 9.2, 9.1, 9.7, 10.2, 13.1], "percent change"),
        ("cpi", 2024, [0.9], "percent change"),
        ("cpi", 1960, [20.5] * 480 + [9.5] * 36, "percent change"),
        ("cpi", 1990, [3.3, 1.2, 2.9, 0.8, 1.9, 0.7, 2.4, 1.1], "percent change"),
        ("ppi", 2022, [21.5, 24.1, 35.6], "percent change"),
        ("ise", 2021, [-4.2, 11.6, 28.7], "percent change"),
        ("gdp_real", 2021, [18.3], "percent change"),
        ("unemployment", 2022, [0.146, 0.129], "fractions"),
        ("policy_rate", 1998, [0.32, 0.30], "fractions"),
        ("industrial_confidence", 2022, [0.1, -0.2, 0.05, 0.1, 0.02, 0.07], "fractions"),
        ("rate_households", 2022, [1.4, 1.5], "one month"),
        ("rate_firms", 2022, [113.3, 115.1], "level of an index"),
        ("unemployment", 2022, [63.1, 63.5], "level of an index"),
        ("tes_10y", 2022, [88.5, 86.2], "bond's price"),
        ("tes_10y", 2022, [885, 910], "basis points"),
        ("cds", 2022, [2.14, 2.3], "look like percent"),
    ],
)
def test_another_kind_of_figure_is_refused_with_its_cause(tmp_path, name, year, values, cause):
    for rows in ([["Fecha", "A"], *dated(values, year)], [PLAIN, *plain(name, values, year)]):
        error = refusal(write(tmp_path, delimited(rows)), **named(name))
        assert cause in error.cause and error.place


@pytest.mark.parametrize(
    ("name", "year", "values"),
    [
        ("cpi", 1954, [0.03, 0.03, 0.04, 0.03, 0.04, 0.04, 0.04]),
        ("rate_households", 1998, [48.2, 55.5, 58.1]),
        ("rate_firms", 1998, [38.5, 51.7, 50.2]),
        ("policy_rate", 1998, [24.5, 32.0, 51.3]),
        ("policy_rate", 2021, [1.75]),
        ("unemployment_13_cities", 2020, [13.4, 23.5, 25.2]),
        ("ise", 2020, [118.0, 104.2, 106.1, 99.5, 83.3, 90.9, 93.0]),
        ("sales_index", 2020, [140.1, 100.5, 98.2, 92.5, 55.1, 76.3, 85.5]),
        ("vix", 2020, [13.9, 19.6, 57.7, 41.5]),
        ("industrial_confidence", 2020, [9.8, -35.0, -35.8, -21.3]),
        ("inflation", 2020, [-0.3, 1e6]),
    ],
)
def test_real_extremes_pass(tmp_path, name, year, values):
    extract = read(write(tmp_path, delimited([PLAIN, *plain(name, values, year)])))["macro"]
    assert (extract.rows["value"].to_pylist(), extract.notes) == (values, ())


def test_the_demo_passes(tmp_path):
    assert not read(write(tmp_path, macro().to_csv(index=False)))["macro"].held_back


@pytest.mark.parametrize(
    ("name", "top", "refused"),
    [
        ("cpi", [["Fecha", "Inflación anual"]], True),
        ("cpi", [["Fecha", "IPC(Variación porcentual anual)"], ["dd/mm/aaaa", "índice"]], True),
        ("cpi", [["Variación anual del índice"], ["Fecha", "Total"]], True),
        ("cpi", [["Variación anual"], ["Fecha", "Índice"]], False),
        ("cpi", [["", "Índices y variaciones"], ["Fecha", "Total"]], False),
        ("cpi", [["Índices"], ["Variaciones"], ["Fecha", "Total"]], False),
        ("unemployment", [["Date", "% change"]], True),
        ("unemployment", [["Fecha", "Porcentaje (%)"]], False),
        ("unemployment", [["Variación del empleo"], ["Fecha", "Tasa de desempleo"]], False),
        ("rate_firms", [["Fecha", "Tasa de variación"]], True),
    ],
)
def test_the_words_decide_where_the_values_cannot(tmp_path, name, top, refused):
    path = write(tmp_path, xlsx(Hoja=[*top, *dated([20.5, 20.9, 21.1], 1995)]))
    if refused:
        assert "percent change" in refusal(path, **named(name)).cause
    else:
        assert read(path, **named(name))["macro"].rows.num_rows == 3


def test_a_loose_title_does_not_outweigh_values_that_are_plainly_levels(tmp_path):
    rows = [["Inflación en Colombia"], ["Fecha", "IPC"], *dated([50.4, 51.0, 51.5], 2003)]
    assert read(write(tmp_path, xlsx(Hoja=rows)), **named("cpi"))["macro"].rows.num_rows == 3


def test_a_block_of_changes_is_known_by_its_own_title(tmp_path):
    def block(title, label):
        return [[title], ["Concepto", 1995], ["", *MONTHS[:2]], [label, 20.5, 20.9], []]

    path = write(tmp_path, xlsx(Hoja=block("Índices", "A") + block("Tasas de crecimiento", "B")))
    assert read(path, **named("cpi", label="A"))["macro"].rows.num_rows == 2
    assert "crecimiento" in refusal(path, **named("cpi", label="B")).cause


def test_an_index_is_not_a_rate_even_where_it_is_low(tmp_path):
    path = write(tmp_path, delimited([["Fecha", "Índice"], *dated([50.4, 51.0], 2003)]))
    assert "are an index" in refusal(path, **named("policy_rate")).cause


def test_a_bad_series_does_not_cost_the_others(tmp_path):
    rows = [PLAIN, *plain("cpi", [0.5, 0.6]), *plain("vix", [20.5])]
    extract = read(write(tmp_path, delimited(rows)))["macro"]
    assert extract.rows["series"].to_pylist() == ["vix"]
    assert held(extract) == [("cpi", "2022-01"), ("cpi", "2022-02")]


@pytest.mark.parametrize("at", [0, 2, 3])
@pytest.mark.parametrize("absurd", [0, 1.2, 1205.5, 120555])
def test_one_absurd_value_costs_only_its_month(tmp_path, at, absurd):
    values = [120.5, 121.5, 122.5, 123.5]
    values[at] = absurd
    extract = read(write(tmp_path, delimited([PLAIN, *plain("cpi", values)])))["macro"]
    assert (extract.rows.num_rows, held(extract)) == (3, [("cpi", f"2022-0{at + 1}")])
    assert extract.held_back[0].error.place == f"line {at + 2}"


def test_daily_values_are_judged_before_a_mean_hides_one(tmp_path):
    days = [date(2021, 1, 1) + timedelta(days=n) for n in range(59)]
    rows = [[day, "vix", 2150 if day == date(2021, 2, 9) else 21.5] for day in days]
    rows += [[day, "tes_10y", 0.07] for day in days]
    extract = read(write(tmp_path, delimited([PLAIN, *rows])))["macro"]
    assert extract.rows["value"].to_pylist() == [21.5]
    assert held(extract) == [("vix", "2021-02"), ("tes_10y", "2021-01"), ("tes_10y", "2021-02")]
