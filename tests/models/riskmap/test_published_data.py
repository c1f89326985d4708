"""The map and the outlook on the publishers' files, against the paper and a prototype."""

import pandas as pd
import pytest

from solidez.models.riskmap.settings import RiskMapSettings
from solidez.store.store import reading
from solidez.tables.sources import LOAN_BOOK, MACRO
from tests.inbox import Inbox
from tests.models.outlook.months import looked
from tests.models.riskmap.economy import mapped


@pytest.fixture(scope="module")
def published(shared, tmp_path_factory):
    folder, real = tmp_path_factory.mktemp("riskmap"), shared / "real"
    (folder / "solidez.toml").write_bytes((real / "solidez.toml").read_bytes())
    inbox = Inbox(folder)
    for path in [*real.glob("inbox/sfc/system_loan_book_*"), *real.glob("inbox/macro/*")]:
        inbox.put(path.name, path.read_bytes())
    inbox.ingest()
    with reading(inbox.project.store) as store:
        return store.read(LOAN_BOOK), store.read(MACRO)


@pytest.fixture(scope="module")
def map_of(published):
    def rows(month, sector):
        tables = mapped(*published, (), pd.Timestamp(month), RiskMapSettings(), sector)
        return tables["risk_map"].set_index("shock")

    return rows


def test_households_in_june_2011_rank_their_shocks_as_in_the_paper(map_of):
    rows = map_of("2011-06", "households").sort_values("damage_mean", ascending=False)
    assert rows.index.tolist() == ["interest_rate", "unemployment", "credit"]
    assert rows["status"].tolist() == ["ok", "ok", "wrong_sign"]
    assert rows["base_mean"][:2].between(0.035, 0.065).all()


def test_december_2019_withholds_what_is_explosive_or_has_the_wrong_sign(map_of):
    assert set(map_of("2019-12", "households")["status"]) == {"explosive"}
    assert map_of("2019-12", "firms")["status"].to_dict() == {
        "interest_rate": "ok",
        "producer_prices": "wrong_sign",
        "sales": "missing_input",
        "credit": "ok",
    }


@pytest.mark.parametrize(
    ("sector", "status", "left_out"),
    [
        ("households", "wrong_sign", "interest_rate, house_prices"),
        ("firms", "ok", "interest_rate, producer_prices, sales"),
    ],
)
def test_december_2024_names_the_series_that_have_ended(map_of, sector, status, left_out):
    rows = map_of("2024-12", sector)
    assert rows.loc["credit", ["status", "left_out"]].tolist() == [status, left_out]
    assert rows.loc["interest_rate", "note"] == f"rate_{sector} ends in 2021-07."


@pytest.mark.parametrize(
    ("sector", "modalities"), [("households", ["consumer", "housing"]), ("firms", ["commercial"])]
)
def test_the_outlook_beats_no_change_from_2015(published, sector, modalities):
    """On every quarter's origin. The prototype's errors are 0.84 and 0.88 of no change's."""
    book, macro = published
    book = book[book["modality"].isin(modalities)]
    sums = book.groupby("month")[["past_due", "gross"]].sum()
    rows = pd.concat(
        looked(book, macro, month, RiskMapSettings(), sector=sector)["risk_outlook"]
        for month in pd.date_range("2015-01", "2024-04", freq="QS")
    )
    outcomes = (sums["past_due"] / sums["gross"]).shift(-12)[rows["month"]].to_numpy()
    own, naive = (
        (outcomes - rows[name]).abs().mean(skipna=False) for name in ("forecast", "ratio")
    )
    assert own <= 0.92 * naive


def test_households_sensitivities_in_2019_are_the_prototypes(published):
    rows = looked(*published, pd.Timestamp("2019-12"), RiskMapSettings())["risk_sensitivity"]
    damage = rows.set_index("shock")["damage"]
    assert 0.0043 <= damage["interest_rate"] <= 0.0070
    assert 0.0004 <= damage["unemployment"] <= 0.0065
    assert rows.loc[rows["status"] == "wrong_sign", "shock"].tolist() == ["credit"]
