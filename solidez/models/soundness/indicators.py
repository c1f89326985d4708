"""Each entity's soundness indicators, and the system's.

They follow the IMF's Financial Soundness Indicators, as recalled. Where the SFC publishes the same
ratio, its definition is used: balances are those of the month's end, and returns are annualised by
compounding.
"""

import pandas as pd

from solidez.core.entities import SYSTEM, SYSTEM_TYPES, entity_type
from solidez.core.months import QUARTER, YEAR, add_months
from solidez.models.capital.lending import (
    AMOUNTS,
    KEY,
    MOST_OF_THE_SYSTEM,
    in_system,
    loan_growth,
    loan_totals,
)
from solidez.models.capital.rows import annotated, withheld
from solidez.models.reorganisations.breaks import MATERIAL, latest_break, with_system
from solidez.models.securities import debt_at_fair_value
from solidez.models.soundness.income import (
    annual_return,
    period_months,
    recent_flow,
    yearly_pace,
    years_to_floor,
)
from solidez.models.soundness.settings import SoundnessSettings
from solidez.models.starting_point import StartingPointSettings
from solidez.tables.soundness import OF_LOAN_BOOK
from solidez.tables.status import Status

# Assets are about 1.5 times loans. So entities whose assets are under this share of the system's
# loans are less than two thirds of the system.
_ASSETS_TO_SYSTEM_LOANS = 0.95
_ALL_OF_THE_SYSTEM = 0.99
# One small lender's loss can move these, so its share of assets does not bound its effect.
_OF_NET_INCOME = ["roe", "roa"]
_COMPARABILITY = ["doubtful", "reorganised_in", "loans_reorganised_in"]


def indicator_history(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    settings: SoundnessSettings,
    floor: float,
    events: pd.DataFrame,
    doubtful: pd.Series,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compute the indicators of every entity and of the system, for all months.

    Parameters
    ----------
    sheets, loan_book : DataFrame
        The history of the tables `balance_sheets` and `loan_book`, in pesos. The book supplies the
        loans and provisions that a balance sheet lacks.
    settings : SoundnessSettings
        Gives the `duration` of securities.
    floor : float
        The minimum ratio of equity to assets, as a fraction.
    events : DataFrame
        The reorganisations, from `with_known`.
    doubtful : Series of bool
        The result of `doubtful_sheets`. A doubtful balance sheet is left out of the system's sums.

    Returns
    -------
    history : DataFrame
        The indicators as fractions, indexed by month and bank. An indicator is NaN if an input is
        absent or its denominator is not positive. `doubtful`, `reorganised_in` and
        `loans_reorganised_in` say which months can be compared.
    is_sum : DataFrame of bool
        By month and indicator, whether the system's figure is a sum that may omit some
        entities. A sum of all of them is the same as a published total. It has no column for
        `loan_growth`.
    """
    totals = loan_totals(loan_book, sheets)
    accounts = _accounts(sheets, loan_book, totals)
    terms = _terms(accounts, settings, floor)
    tops, bottoms = (pd.DataFrame({n: pair[i] for n, pair in terms.items()}) for i in (0, 1))
    own = tops / bottoms.where(bottoms > 0)
    # As the SFC prints it: old write-offs say nothing of an entity that has no arrears.
    own["past_due_with_write_offs"] *= accounts["past_due_loans"] > 0
    unsure = doubtful.reindex(accounts.index, fill_value=False)
    summed, is_whole = _summed(accounts, tops, bottoms, unsure)
    given = own[own.index.get_level_values("bank") == SYSTEM].droplevel("bank")
    given = given.reindex(summed.index)
    system = given.where(given.notna(), summed)
    is_sum = system.notna() & given.isna() & ~is_whole
    rows = pd.concat(
        [
            own.drop(index=SYSTEM, level="bank", errors="ignore"),
            system.assign(bank=SYSTEM).set_index("bank", append=True),
        ]
    ).sort_index()
    calendar = pd.Series(rows.index.get_level_values("month").month, rows.index)
    months = accounts["months"].reindex(rows.index).fillna(calendar)
    for name in ("roe", "roa"):
        rows[name] = annual_return(rows[name] * months / 12, months)
    rows["deposit_run"] = rows["deposit_run"].clip(0, 1)
    rows["yield_rise"] = rows["yield_rise"].clip(lower=0)
    growth = pd.Series(loan_growth(totals).stack()) if len(totals) else pd.Series(dtype=float)
    rows["doubtful"] = doubtful.reindex(rows.index, fill_value=False)
    # A spin-off of subsidiaries takes equity out of the system, and leaves its loans.
    for name, amount in {"reorganised_in": "equity", "loans_reorganised_in": "gross_loans"}.items():
        rows[name] = latest_break(rows.index, with_system(events, accounts[amount]))
    year_ago = rows.index.get_level_values("month") - pd.DateOffset(years=1)
    growth = growth.reindex(rows.index).mask(rows["loans_reorganised_in"] > year_ago)
    return rows.assign(loan_growth=growth), is_sum


def monthly_soundness(
    history: pd.DataFrame,
    is_sum: pd.DataFrame,
    sheets: pd.DataFrame,
    month: pd.Timestamp,
    floor: float,
    start: StartingPointSettings,
) -> pd.DataFrame:
    """Select one month's indicators, and add the recent income and its effect on equity.

    Parameters
    ----------
    history, is_sum : DataFrame
        The two results of `indicator_history`.
    sheets : DataFrame
        The table `balance_sheets`, for the month and the two years before it.
    month : Timestamp
        The first day of the month.
    floor : float
        The minimum ratio of equity to assets, as a fraction.
    start : StartingPointSettings
        The `[starting_point]` settings.

    Returns
    -------
    DataFrame
        Rows of `soundness`, with ratios as fractions and amounts in pesos. An entity with no assets
        has the status `zero_balance`.
    """
    rows = history[history.index.get_level_values("month") == month].droplevel("month")
    used = [*KEY, "equity", "total_assets", "net_income"]
    sheets = sheets[used].assign(months=period_months(sheets))
    now = sheets[sheets["month"] == month].set_index("bank")
    rows = rows[rows.drop(columns=_COMPARABILITY).notna().any(axis=1) | rows.index.isin(now.index)]
    entities = int((in_system(now.index.to_series()) & ~rows["doubtful"].reindex(now.index)).sum())
    now = now.reindex(rows.index)
    year_ago = add_months(month, -12)
    before = sheets[sheets["month"] == year_ago].set_index(KEY)["equity"]
    before = before[~history["doubtful"].reindex(before.index)].droplevel("month")
    reorganised = rows["reorganised_in"] > year_ago
    before = before.reindex(rows.index).mask(reorganised | rows["doubtful"])
    recent = recent_flow(sheets, "net_income", month).reindex(rows.index)
    yearly = yearly_pace(recent["amount"], recent["months"]), recent["quarter"] * YEAR / QUARTER
    income = start.result(*yearly, now["total_assets"])
    sums = is_sum.reindex([month], fill_value=False).iloc[0]
    is_system = rows.index.to_series() == SYSTEM
    rows = rows.drop(columns="loans_reorganised_in").assign(
        equity_growth=now["equity"] / before.where(before > 0) - 1,
        total_assets=now["total_assets"],
        equity=now["equity"],
        recent_income=recent["amount"],
        recent_months=recent["months"],
        quarter_income=recent["quarter"],
        starting_income=income,
        years_to_floor=years_to_floor(now, income, floor),
        entities=pd.Series(entities, rows.index).where(is_system & sums[["leverage", "roe"]].any()),
    )
    summable = rows[rows.columns.intersection(sums.index)]
    unsummed = summable[in_system(is_system.index.to_series())].notna().any()
    cautions = {
        "A ratio that some entities lack is not summed.": (
            is_system & (summable.isna() & unsummed).any(axis=1)
        ),
        "Where no total is given, a figure sums the entities that have it.": is_system & sums.any(),
        "A jump in assets or equity awaits confirmation.": rows["doubtful"],
        "A reorganisation prevents a comparison with a year before.": reorganised,
        "Income is counted from July.": now["months"] < month.month,
        "The loss exceeds equity, so it is annualised in proportion.": (
            (now["net_income"] <= -now["equity"]) & (now["equity"] > 0) & (now["months"] < 12)
        ),
        "Equity is not positive, so no ratio to it is given.": now["equity"] <= 0,
    }
    dormant = now["total_assets"] == 0
    rows = withheld(annotated(rows, cautions), dormant, Status.ZERO_BALANCE, "It has no assets.")
    return rows.reset_index()


def _accounts(sheets: pd.DataFrame, loan_book: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Balance sheets by month and bank, with missing loan figures taken from the loan book."""
    from_book = totals[AMOUNTS].add_suffix("_loans")
    provisions = loan_book.groupby(KEY)["provisions"].sum(skipna=False).reindex(totals.index)
    from_book["provisions"] = provisions.where(totals["source"] == "loan_book")
    stated = sheets.assign(months=period_months(sheets)).set_index(KEY).drop(columns="name")
    # One array for all the columns makes the later operations much faster.
    accounts = pd.DataFrame(stated.to_numpy(float), stated.index, stated.columns)
    accounts = accounts.reindex(accounts.index.union(from_book.index))
    return accounts.where(accounts.notna(), from_book.reindex_like(accounts))


def _terms(
    accounts: pd.DataFrame, settings: SoundnessSettings, floor: float
) -> dict[str, tuple[pd.Series, pd.Series]]:
    """Each ratio's numerator and denominator. Flows are scaled to a year, so that they add up."""
    a = accounts
    assets, equity, loans, past_due = (
        a[name] for name in ("total_assets", "equity", "gross_loans", "past_due_loans")
    )
    yearly = 12 / a["months"]
    liquid = a["cash"] + a["money_market_assets"] + a["free_securities"]
    written_off = a["written_off_loans"]
    costs = a["administrative_costs"] + a["depreciation"]
    return {
        "roe": (a["net_income"] * yearly, equity),
        "roa": (a["net_income"] * yearly, assets),
        "past_due_ratio": (past_due, loans),
        "past_due_with_write_offs": (past_due + written_off, loans + written_off),
        "risky_ratio": (a["risky_loans"], loans),
        "coverage": (a["provisions"], past_due),
        "credit_cost": (a["provision_charge"] * yearly, loans),
        "efficiency": (costs * yearly, a["gross_income"] * yearly),
        "leverage": (equity, assets),
        "liquid_assets": (liquid, assets),
        "loans_to_deposits": (loans, a["deposits"]),
        # Unsecured lenders leave before depositors do.
        "deposit_run": (liquid - a["interbank_liabilities"].fillna(0), a["deposits"]),
        "yield_rise": (equity - floor * assets, settings.duration * debt_at_fair_value(a)),
        "uncovered_arrears": (past_due - a["provisions"], equity),
        "equity_to_paid_in": (equity, a["paid_in_capital"]),
    }


def _summed(
    accounts: pd.DataFrame, tops: pd.DataFrame, bottoms: pd.DataFrame, doubtful: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The system's ratios by month, summed over the entities with both terms, if they suffice.

    The second result says which sums are whole. They have every type of entity, every entity of
    the month, and nearly all the assets of those in the data then or just before.
    """
    banks = accounts.index.get_level_values("bank").to_series(index=accounts.index)
    member = in_system(banks)
    size = accounts["total_assets"].fillna(accounts["gross_loans"]).where(member, 0)
    usable = (tops.notna() & bottoms.notna()) & member.to_numpy()[:, None]
    usable.loc[doubtful, usable.columns.difference(OF_LOAN_BOOK)] = False
    held = (usable * size.to_numpy()[:, None]).groupby("month").sum()
    system_loans = accounts["gross_loans"].where(banks == SYSTEM).groupby("month").max().ffill()
    share = _share_of_assets(usable, accounts["total_assets"].where(member), size)
    suffices = (share >= MOST_OF_THE_SYSTEM) & ~held.lt(
        _ASSETS_TO_SYSTEM_LOANS * system_loans, axis=0
    )
    suffices &= ~_omits_sheets(usable, accounts["total_assets"].where(member & ~doubtful, 0))
    top, bottom = (terms.where(usable).groupby("month").sum() for terms in (tops, bottoms))
    types = banks.map({bank: entity_type(bank) for bank in banks.unique()}).rename("type")
    has_types = usable.groupby(["month", types]).any().groupby("month").sum() == len(SYSTEM_TYPES)
    is_whole = ~(~usable & (size > 0).to_numpy()[:, None]).groupby("month").any()
    is_whole &= share >= _ALL_OF_THE_SYSTEM
    is_whole &= has_types.reindex(held.index, fill_value=False)
    return (top / bottom.where(bottom > 0)).where(suffices), is_whole


def _omits_sheets(usable: pd.DataFrame, assets: pd.Series) -> pd.DataFrame:
    """By month and ratio, whether balance sheets that matter to the sum lack its terms."""
    omitted = (~usable).mul(assets, axis=0).groupby("month").sum()
    omits = omitted.gt(MATERIAL * assets.groupby("month").sum(), axis=0)
    omits[_OF_NET_INCOME] = omitted[_OF_NET_INCOME] > 0
    omits[omits.columns.intersection(OF_LOAN_BOOK)] = False
    return omits


def _share_of_assets(usable: pd.DataFrame, assets: pd.Series, size: pd.Series) -> pd.DataFrame:
    """The usable entities' share, by month. One with no balance sheet counts at its last assets."""
    sizes = size.unstack()
    is_recent = sizes.notna() | sizes.shift().notna()
    weights = assets.unstack().ffill(limit=YEAR).where(is_recent).fillna(sizes)
    own = weights.stack().reindex(usable.index)
    return usable.mul(own, axis=0).groupby("month").sum().div(weights.sum(axis=1), axis=0)
