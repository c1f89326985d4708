from datetime import date

import pandas as pd

from tests.sources.files import read, refusal, write, xlsx

HEADINGS = ["Fecha", "Tipo entidad", "Código entidad", "Modalidad", "Saldo bruto", "Saldo mora"]


def export(folder, *rows):
    footer = [[], ["Filtros aplicados: \nFecha antes del 2025-11"]]
    return write(folder, xlsx(Export=[HEADINGS, *rows, *footer]), "loans.xlsx")


def test_the_latest_date_in_a_month_wins_and_a_blank_is_zero(tmp_path):
    path = export(
        tmp_path,
        [date(2024, 3, 31), 4, 7, "Consumo", 80, None],
        [date(2024, 3, 5), 4, 7, "Consumo", 90, 9],
        [date(2024, 3, 5), 1, 7, "Microcrédito", 50, 5],
    )
    assert [list(row.values())[:6] for row in read(path)["loan_book"].rows.to_pylist()] == [
        [date(2024, 3, 1), "4007", "consumer", 80, 0, None],
        [date(2024, 3, 1), "1007", "micro", 50, 5, None],
    ]


def test_an_unknown_modality_names_its_cell(tmp_path):
    error = refusal(export(tmp_path, [date(2024, 3, 31), 1, 7, "Leasing", 80, 1]))
    assert (error.column, error.value) == ("Modalidad", "Leasing")
    assert error.place.endswith("row 2")


def test_the_real_export(shared):
    path = shared / "real/inbox/sfc/sfc_cartera_por_entidad_2017_2025.xlsx"
    (extract,) = read(path).values()
    book = extract.rows.to_pandas().set_index(["month", "bank", "modality"]).sort_index()
    assert not extract.notes
    assert book.index.is_unique
    assert len(book) == 14_911 - 3
    assert book[["gross", "past_due", "risky"]].notna().all(axis=None)
    raw = pd.read_excel(path, engine="calamine")
    blank = raw.index[(raw["Saldo bruto"] > 0) & raw["Saldo mora"].isna()]
    past_due = book.set_index("place")["past_due"]
    assert past_due[[f"sheet 'Export', row {i + 2}" for i in blank]].tolist() == [0] * 1_099
    assert len(book.loc[date(2020, 4, 1), "1061"]) == 2
    bancolombia = book.loc[date(2024, 12, 1), "1007"]
    # The workbook's figures for the same month, rounded to 10,000 pesos.
    published = {"gross": 186_657_946.93e6, "past_due": 8_281_417.00e6, "risky": 17_190_352.67e6}
    gaps = {name: bancolombia[name].sum() - value for name, value in published.items()}
    assert max(map(abs, gaps.values())) < 1e5, gaps
