"""Suameca's and Cboe's answers, in the shapes that other people's clients report."""

import json

import numpy as np
import pandas as pd

SUAMECA = (
    "/estadisticas-economicas-back/rest/estadisticaEconomicaRestService/consultaInformacionSerie"
)
CBOE = "/api/global/us_indices/daily_prices/VIX_History.csv"
# The id, the name and the frequency in Banco de la República's catalogue, and a usual value.
CATALOGUE = {
    "cpi": (15000, "Índice de Precios al Consumidor (IPC)", "ME", 135),
    "cpi_ex_food": (15314, "Índice de precios al consumidor (IPC): Sin alimentos", "ME", 130),
    "ppi": (3, "Índice de Precios del Productor (IPP)", "ME", 175),
    "gdp_real": (
        15152,
        "Producto Interno Bruto (PIB) real, Trimestral, base: 2015, Ajuste estacional",
        "QE",
        245_000,
    ),
    "unemployment": (15312, "Tasa de desempleo - total nacional", "ME", 10),
    "house_prices": (
        17268,
        "Índice de precios de la vivienda nueva (IPVNBR) - Índice nominal - Agregado",
        "ME",
        420,
    ),
    "rate_households": (15126, "Crédito de consumo, Tasa de interés", "ME", 25),
    "rate_firms": (15125, "Tasa de interés de colocación Total, mensual", "ME", 18),
    "policy_rate": (59, "Tasa de política monetaria", "D", 13),
    "tes_10y": (
        15274,
        "Tasa de interés Cero Cupón, Títulos de Tesorería (TES), pesos - 10 años",
        "B",
        11,
    ),
    "COLCAP": (6, "Índice COLCAP", "B", 1200),
    "vix": (None, None, "B", 17),
}


def invented(name, first="2023-01-01", last="2024-03-31"):
    """Values that rise by 0.05% from one to the next."""
    *_, frequency, usual = CATALOGUE[name]
    days = pd.date_range(first, last, freq=frequency)
    return pd.Series(usual * 1.0005 ** np.arange(len(days)), days).round(2)


def suameca(name, values, **changes):
    number, nombre, *_ = CATALOGUE[name]
    stamps = values.index.tz_localize("America/Bogota", nonexistent="shift_forward")
    data = [
        [round(stamp.timestamp() * 1000), None if pd.isna(value) else value]
        for stamp, value in zip(stamps, values, strict=True)
    ]
    return as_json([{"id": number, "nombre": nombre, "unidad": "", "data": data} | changes])


def as_json(content):
    return 200, {"Content-Type": "application/json"}, json.dumps(content).encode()


def cboe(values):
    rows = (f"{day:%m/%d/%Y},1,1,1,{value:.6f}\n" for day, value in values.items())
    return 200, {"Content-Type": "text/csv"}, f"DATE,OPEN,HIGH,LOW,CLOSE\n{''.join(rows)}".encode()


class Series:
    """`values` has each series by day. `instead` has an answer, or a function, in its place."""

    def __init__(self):
        self.values, self.instead, self.asked = {}, {}, []

    def invent(self, **span):
        self.values = {name: invented(name, **span) for name in CATALOGUE}

    def answer(self, path, query):
        if path not in (SUAMECA, CBOE):
            return None
        numbers = {str(number): name for name, (number, *_) in CATALOGUE.items()}
        name = "vix" if path == CBOE else numbers.get(query.get("idSerie"))
        self.asked.append(name)
        if instead := self.instead.get(name):
            return instead() if callable(instead) else instead
        if name == "vix":
            return cboe(self.values[name]) if name in self.values else (404, {}, b"")
        if name not in self.values:
            return as_json([{"isSerie": "NO"}])
        return suameca(name, self.values[name])
