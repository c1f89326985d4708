"""National unemployment in place of the 13 cities', in the risk map and the outlook."""

import pandas as pd
import pytest
from pytest import approx

from solidez.models.riskmap.settings import RiskMapSettings, Sector, Variable
from tests.models.outlook.months import looked, macro_of, walk
from tests.models.riskmap.economy import OF_JOBS, economy, mapped

CITIES = "unemployment_13_cities"
OTHER = 10 + walk(0.1)


def settings(series):
    variable = Variable(series=series, transform="log", shock="down")
    sector = Sector(modalities=("consumer",), variables={"unemployment": variable})
    return RiskMapSettings(households=sector, simulations=100, grid_points=19)


def with_cities(values):
    """The national series drives arrears, and that of the cities has nothing to do with them."""
    book, macro = economy()
    return book, pd.concat([macro.replace({"jobs": "unemployment"}), macro_of(**{CITIES: values})])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (OTHER[:0], f"There is no series {CITIES}."),
        (OTHER[:"2019-08"], f"{CITIES} ends in 2019-08."),
        (OTHER[-24:], f"{CITIES} has 23 monthly changes of the 60 needed."),
    ],
)
def test_the_stand_in_covers_the_whole_sample_and_the_rows_say_why(values, cause):
    data, said = with_cities(values), f"{cause} unemployment stands in for it"
    rows = mapped(*data, settings=settings(CITIES))
    fit = rows["risk_coefficients"].set_index(["equation", "variable", "lag"])
    assert fit.loc[("mean", "unemployment", 0), "estimate"] == approx(-OF_JOBS, rel=0.1)
    assert rows["risk_variables"]["series"].item() == "unemployment"
    assert rows["risk_map"]["stand_ins"].item() == "unemployment"
    assert said in rows["risk_map"]["note"].item()

    rows = looked(*data, riskmap=settings(CITIES))
    named = looked(*data, riskmap=settings("unemployment"), unemployment="unemployment")
    assert rows["risk_outlook"]["forecast"].item() == named["risk_outlook"]["forecast"].item()
    assert said in rows["risk_outlook"]["note"].item()
    row = rows["risk_sensitivity"].iloc[0]
    assert row[["series", "stand_in", "in_logs"]].tolist() == ["unemployment", True, True]


@pytest.mark.parametrize(("series", "used"), [(CITIES, [CITIES]), ("mine", [])])
def test_a_usable_series_and_one_of_the_users_are_not_replaced(series, used):
    rows = mapped(*with_cities(OTHER), settings=settings(series))
    assert rows["risk_variables"]["series"].dropna().tolist() == used
    assert rows["risk_models"]["stand_ins"].isna().all()
