"""Puts the real history's figures on a loopback server, in the publishers' shapes."""

import csv

import pandas as pd

from solidez.project import Project
from solidez.sources.reading import open_source
from tests.opendata.accounts import cuif_rows
from tests.opendata.portal import solvency_rows
from tests.opendata.series import CATALOGUE

# Each modality's core products, and a column of loans that are past due.
_PRODUCTS = {
    "Consumo": (range(1, 7), "_3_"),
    "Microcrédito": (range(7, 9), "_3_"),
    "Vivienda": (range(9, 13), "_11_"),
    "Comercial": (range(19, 24), "_5_"),
}
_TOTALS = {"total_assets": "100000", "liabilities": "200000", "equity": "300000"}


def publish_real_history(portal, yahoo, shared):
    portal.publish("mxk5-ce6w", _accounts(shared))
    portal.publish("rvii-eis8", _loans_by_product(shared))
    # The real history has no entity's reported capital.
    portal.publish("x586-r5d2", solvency_rows(day="1999-12-31"))
    values = _values(shared)
    values["CIBEST"] = values["BCOLOMBIA"]
    # The real history lacks these three, so the nearest series takes each one's place.
    nearest = {"cpi_ex_food": "cpi", "PFCIBEST": "CIBEST", "PFDAVIGRP": "PFDAVVNDA"}
    values |= {name: values[other] for name, other in nearest.items()}
    portal.series.values = {name: values[name] for name in CATALOGUE}
    for ticker in ("BOGOTA", "CIBEST", "PFCIBEST", "PFDAVVNDA", "PFDAVIGRP"):
        yahoo.publish(f"{ticker}.CL", values[ticker])


def _accounts(shared):
    """Every account in the months that have a workbook, and three totals in the others."""
    rows = [row for path in shared.glob("real*/inbox/sfc/ig_*.xls") for row in cuif_rows(path)]
    whole = {row["fecha_corte"] for row in rows}
    totals = pd.read_csv(shared / "real-history/inbox/sfc/balance_totals_2015_2025.csv")
    for sheet in totals.to_dict("records"):
        day = (pd.Timestamp(sheet["month"]) + pd.offsets.MonthEnd(0)).isoformat() + ".000"
        kind, code = map(str, divmod(sheet["bank"], 1000))
        entity = {"tipo_entidad": kind, "codigo_entidad": code, "fecha_corte": day}
        rows += [
            dict.fromkeys(rows[0], "")
            | entity
            | {"cuenta": account, "moneda": "0", "signo_valor": "+", "valor": str(sheet[item])}
            for item, account in _TOTALS.items()
            if day not in whole
        ]
    return rows


def _loans_by_product(shared):
    """Each modality's loans go to its first product. The real history has no ratings."""
    with (shared / "samples/rvii-eis8_api_first1000.csv").open(encoding="utf-8") as sample:
        fields = next(csv.reader(sample))
    path = shared / "real/inbox/sfc/sfc_cartera_por_entidad_2017_2025.xlsx"
    books = pd.read_excel(path, engine="calamine").dropna(subset="Modalidad").fillna(0)
    rows, offered = [], set()
    for day, kind, code, name, modality, gross, late, *_ in books.itertuples(index=False):
        products, arrears = _PRODUCTS[modality]
        amounts = {"_1_": gross, "_2_": gross - late, arrears: late}
        empty = dict.fromkeys(fields, "") | {
            "tipo_entidad": f"{kind:.0f}",
            "codigo_entidad": f"{code:.0f}",
            "nombreentidad": name,
            "fecha_corte": f"{day:%Y-%m-%d}T00:00:00.000",
            "renglon": "5",
        }
        filled = {f: f"{v:.2f}" for n, v in amounts.items() for f in fields if f.startswith(n)}
        rows.append(empty | filled | {"unicap": str(products[0])})
        if (day, modality) not in offered:
            offered.add((day, modality))
            nothing = empty | dict.fromkeys(filled, "0")
            rows += [nothing | {"unicap": str(product)} for product in products[1:]]
    return rows


def _values(shared):
    """Each series and ticker, by day. A month's value is dated on its last day."""
    settings = Project.open(shared / "real-history").settings()
    values = {}
    for path in sorted(shared.glob("real*/inbox/ma*/*")):
        with open_source(path, settings) as extracts:
            for extract in (e for e in extracts if e.table.name in ("macro", "prices")):
                for day, name, value, _ in map(dict.values, extract.rows.to_pylist()):
                    ends = (
                        pd.offsets.MonthEnd(0) if extract.table.name == "macro" else pd.Timedelta(0)
                    )
                    values.setdefault(name, {})[pd.Timestamp(day) + ends] = value
    return {name: pd.Series(by_day).sort_index() for name, by_day in values.items()}
