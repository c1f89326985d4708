"""Regulatory capital and risk-weighted assets, compared with the requirements and IRB capital."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import MOST_OF_THE_SYSTEM, in_system
from solidez.models.capital.requirements import against_requirements
from solidez.models.capital.risk_weights import (
    SAFE_ASSETS,
    TOTALS_ONLY,
    UNUSABLE_ABOVE,
    approximate_rwa,
    cannot_be_weighed,
)
from solidez.models.capital.rows import amounts, annotated, filled, withheld
from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.tiers import common_equity, tier1_from_components, tier2_from_components
from solidez.tables.status import Status

# The regulation's own factor from a value at risk to risk-weighted assets.
_VAR_TO_ASSETS = 100 / 9
_AMOUNTS = ["cet1", "tier1", "tier2", "capital", "rwa_credit", "rwa", "estimated_rwa"]
_NEGLIGIBLE = 0.01
_WEAKEST_FIRST = ("proxy", "components", "reported")


def regulatory_capital(sheets: pd.DataFrame, settings: SolvencySettings) -> pd.DataFrame:
    """Compute capital and risk-weighted assets from the best figures that each row has.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, with all of its columns, in pesos.
    settings : SolvencySettings
        Gives `tier2_limit` and the risk weights.

    Returns
    -------
    DataFrame
        On the index of `sheets`: `bank`, the amounts `tier1`, `tier2`, `capital`, `rwa_credit` and
        `rwa` in pesos, the labels `capital_source` and `rwa_source`, and `whole`, which is true
        if `capital` is regulatory capital with both of its tiers.

    Notes
    -----
    Capital is `technical_capital`. Without it, it is Tier 1 plus Tier 2 up to its limit. Without
    Tier 1, it is book equity. rwa = rwa_credit + 100/9 (market_var + operational_var).
    """
    stated_tier1, stated_tier2, technical, equity, stated_credit = amounts(
        sheets, "tier1", "tier2", "technical_capital", "equity", "rwa_credit"
    )
    credit = filled(stated_credit, approximate_rwa(sheets, settings).to_numpy())
    tier1 = filled(stated_tier1, tier1_from_components(sheets).to_numpy())
    tier2 = filled(stated_tier2, tier2_from_components(sheets, credit).to_numpy())
    whole = ~np.isnan(filled(technical, tier1 + tier2))
    counted = np.minimum(filled(tier2, 0), settings.tier2_limit * tier1.clip(min=0))
    known = filled(technical, tier1 + counted)
    capital = filled(known, equity)
    tier1 = np.where(np.isnan(known), capital, tier1)
    reported = ~np.isnan(technical) | ~np.isnan(stated_tier1)
    return pd.DataFrame(
        {
            "bank": sheets["bank"],
            "tier1": tier1,
            "tier2": capital - tier1,
            "capital": capital,
            "rwa_credit": credit,
            "rwa": total_rwa(credit, amounts(sheets, "market_var", "operational_var")),
            "capital_source": np.select(
                [reported, ~np.isnan(known)], ["reported", "components"], "proxy"
            ),
            "rwa_source": np.where(np.isnan(stated_credit), "proxy", "reported"),
            "whole": whole,
        }
    )


def total_rwa(credit: np.ndarray, values_at_risk: np.ndarray) -> np.ndarray:
    """Add values at risk, with shape (risks, rows), to credit risk-weighted assets. NaN adds 0."""
    return np.asarray(credit + _VAR_TO_ASSETS * np.nansum(values_at_risk, axis=0))


def on_proxy(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows use approximated capital or risk weights."""
    return rows["capital_source"].eq("proxy") | rows["rwa_source"].eq("proxy")


def is_estimate(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows of `solvency` cannot show a breach, because they are not fully reported."""
    return on_proxy(rows) | rows["as_reported"].eq(False)


def is_unusable(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which estimates are so high that their error can be as large as the ratio."""
    return (rows["rwa_source"] == "proxy") & (rows["solvency"] > UNUSABLE_ABOVE)


def credit_only(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows have reported risk-weighted assets for credit risk, and for no other."""
    return (rows["rwa_source"] == "reported") & (rows["rwa"] == rows["rwa_credit"])


def estimate_errors(rows: pd.DataFrame) -> pd.Series:
    """Estimated less reported solvency, for the rows of `solvency` that have both in full."""
    comparable = rows[~is_estimate(rows) & ~credit_only(rows)]
    usable = comparable[comparable["estimated_solvency"] <= UNUSABLE_ABOVE]
    return (usable["estimated_solvency"] - usable["solvency"]).dropna()


def monthly_solvency(sheets: pd.DataFrame, settings: SolvencySettings) -> pd.DataFrame:
    """Compute each entity's solvency, and its excess over the month's requirements.

    Parameters
    ----------
    sheets : DataFrame
        One month's rows of `balance_sheets`, in pesos. Apply `with_loan_split` first, so that
        retail and housing loans get their weights.
    settings : SolvencySettings
        The minimums, buffers and risk weights.

    Returns
    -------
    DataFrame
        Rows of `solvency`, with amounts in pesos and ratios as fractions. If `sheets` has no
        `system` row, one is summed. A row whose solvency cannot be computed has a status, and keeps
        `capital`, `capital_source` and `leverage`.
    """
    accounts = sheets.set_index("bank").sort_index()
    rows = regulatory_capital(sheets, settings).set_index("bank").sort_index()
    rows = rows.join(accounts[["total_assets", "equity"]])
    stated = accounts["technical_capital"].fillna(accounts["tier1"] + accounts["tier2"])
    rows["as_reported"] = stated.notna() & accounts["rwa_credit"].notna()
    rows["cet1_reported"] = accounts.reindex(columns=["cet1", "rwa_credit"]).notna().all(axis=1)
    rows["cet1"], rows["credit_only"] = common_equity(accounts), credit_only(rows)
    has_assets = accounts[SAFE_ASSETS].notna().any(axis=1)
    rows["estimated_rwa"] = approximate_rwa(accounts, settings).where(has_assets)
    bare = cannot_be_weighed(accounts) & (rows["total_assets"] > 0)
    members = rows[in_system(rows.index.to_series())]
    summed = SYSTEM not in rows.index and not members.empty
    if summed:
        weighed = members[~bare[members.index]]
        least = MOST_OF_THE_SYSTEM * members["total_assets"].sum()
        bare[SYSTEM] = weighed["total_assets"].sum() < least
        members = members if bare[SYSTEM] else weighed
        rows = pd.concat([rows, _sum(members)]).rename_axis("bank")
    banks, capital, rwa = rows.index.to_series(), rows["capital"], rows["rwa"]
    equity, assets = rows.pop("equity"), rows.pop("total_assets")
    estimated_rwa = rows.pop("estimated_rwa")
    rows = rows.assign(
        solvency=capital / rwa,
        tier1_solvency=rows["tier1"] / rwa,
        cet1_solvency=rows["cet1"] / rwa,
        economic_capital=capital / rows["rwa_credit"],
        estimated_solvency=equity / estimated_rwa.where(estimated_rwa > 0),
    )
    if len(rows):
        rows = rows.join(against_requirements(rows, sheets["month"].max(), settings))
    rows = rows.drop(columns=["cet1", "whole", "credit_only"])
    no_tier2 = sheets[["technical_capital", "tier2", "subordinated_debt"]].isna().all(axis=1)
    is_proxy = rows["capital_source"] == "proxy"
    cautions = {
        f"The sum of {len(members)} entities.": (banks == SYSTEM) & summed,
        "Proxy: book equity stands for capital.": is_proxy,
        "Proxy: assets carry standard weights.": rows["rwa_source"] == "proxy",
        "An estimate is no test of compliance.": is_estimate(rows),
        "With so few loans, the estimate may be many times the true ratio.": is_unusable(rows),
        "No market or operational risk is given, so the ratio is overstated.": credit_only(rows),
        "No Tier 2 is given.": banks.isin(sheets.loc[no_tier2, "bank"]) & ~is_proxy,
    }
    known = rows[["capital", "capital_source"]].assign(
        leverage=equity / assets.where(assets > 0),
        entities=np.where((banks == SYSTEM) & summed, len(members), np.nan),
    )
    empty = ~(rows["rwa_credit"] > 0)
    rows = withheld(annotated(rows, cautions), empty, Status.INCOMPLETE, "No assets carry risk.")
    rows = withheld(rows, bare, Status.MISSING_INPUT, TOTALS_ONLY)
    return rows.assign(**known).reset_index()


def monthly_coverage(
    solvency: pd.DataFrame, irb: pd.DataFrame, totals: pd.DataFrame
) -> pd.DataFrame:
    """Compare each lender's capital with its IRB capital.

    Parameters
    ----------
    solvency, irb : DataFrame
        One month's rows of `solvency` and `irb_capital`.
    totals : DataFrame
        The same month's `loan_totals`. They show whether the system's capital and its loans belong
        to the same entities.

    Returns
    -------
    DataFrame
        A row of `capital_coverage` for each row of `irb`. Surpluses are in pesos and ratios are
        fractions.
    """
    asked = irb.set_index("bank")
    held = solvency.set_index("bank").reindex(asked.index)
    # Deductions from the total can leave it below Tier 1.
    tier1 = held["tier1"].clip(upper=held["capital"])
    tier1_ratio, share = tier1 / held["rwa_credit"], asked["irb_capital"]
    amount = asked["irb_capital_pesos"]
    rows = pd.DataFrame(
        {
            "irb_capital": share,
            "economic_capital": held["economic_capital"],
            "tier1_ratio": tier1_ratio,
            "coverage": _covered_by(tier1_ratio, held["economic_capital"], share),
            "surplus": held["capital"] - amount,
            "tier1_surplus": tier1 - amount,
            "coverage_in_pesos": _covered_by(tier1, held["capital"], amount),
            "proxy": on_proxy(held),
            "basel_capital": asked["basel_capital"],
            "capital_to_loans": held["capital"] / asked["exposure"],
            "basel_surplus": held["capital"] - asked["basel_capital_pesos"],
            "basel_coverage": _covered_by(tier1, held["capital"], asked["basel_capital_pesos"]),
        }
    )
    cautions = {
        "Proxy: see the row of `solvency`.": rows["proxy"],
        "Tier 1 is not given: it may be enough by itself.": tier1.isna(),
    }
    rows = annotated(rows, cautions)
    if mismatch := _mismatch(solvency.set_index("bank"), totals["gross"].droplevel("month")):
        rows = withheld(rows, asked.index.to_series() == SYSTEM, Status.INCOMPLETE, mismatch)
    rows = withheld(rows, share.isna(), Status.MISSING_INPUT, "There is no IRB capital.")
    rows = withheld(rows, held["solvency"].isna(), Status.NO_BALANCE_SHEET, "Capital is unknown.")
    rows = withheld(rows, held["status"] == Status.MISSING_INPUT, Status.MISSING_INPUT, TOTALS_ONLY)
    return rows.reset_index()


def _mismatch(held: pd.DataFrame, loans: pd.Series) -> str | None:
    """A note, if the system's capital and its loans are not those of the same entities."""
    if SYSTEM not in held.index:
        return None
    members = held[in_system(held.index.to_series()) & (held["status"] != Status.MISSING_INPUT)]
    all_loans = loans.get(SYSTEM, loans[in_system(loans.index.to_series())].sum())
    with_capital = loans.reindex(members.index)
    if held["entities"].notna().any() and with_capital.sum() < (1 - _NEGLIGIBLE) * all_loans:
        return "Capital is summed over only some lenders."
    without_loans = members.loc[with_capital.isna(), "rwa"].sum()
    if SYSTEM not in loans.index and without_loans > _NEGLIGIBLE * held["rwa"][SYSTEM]:
        return "Loans are summed over only some of the entities that hold the capital."
    return None


def _covered_by(tier1: pd.Series, capital: pd.Series, asked: pd.Series) -> np.ndarray:
    return np.select([tier1 >= asked, capital >= asked], ["tier1", "total_capital"], "not_covered")


def _sum(members: pd.DataFrame) -> pd.DataFrame:
    sources = {
        column: min(members[column], key=_WEAKEST_FIRST.index)
        for column in ("capital_source", "rwa_source")
    }
    flags = {name: members[name].all() for name in ("as_reported", "cet1_reported", "whole")}
    flags["credit_only"] = members["credit_only"].any()
    return (
        members[[*_AMOUNTS, "total_assets", "equity"]]
        .sum(skipna=False)
        .to_frame(SYSTEM)
        .T.assign(**sources, **flags)
    )
