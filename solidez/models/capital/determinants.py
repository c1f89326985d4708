"""The determinants of economic capital: equation 11, in the eight specifications of table 4."""

from dataclasses import dataclass
from itertools import product

import pandas as pd

from solidez.core.entities import is_bank
from solidez.core.months import parse_month
from solidez.models.capital.fgls import fit_fgls
from solidez.models.capital.lending import KEY, loan_growth, loan_totals, macro_growth
from solidez.models.capital.margin import intermediation_margin
from solidez.models.capital.risk_weights import cannot_be_weighed, with_loan_split
from solidez.models.capital.settings import CapitalSettings, DeterminantsSettings
from solidez.models.capital.solvency import on_proxy, regulatory_capital
from solidez.tables.status import NoResult, Status


@dataclass(frozen=True)
class Specification:
    """One regression: a column of the paper's table 4."""

    gdp: bool
    """Whether GDP growth is a regressor."""
    risk: str
    """The measure of credit risk: `risky_ratio` or `past_due_ratio`."""
    mergers: bool
    """Whether the merger dummies are included."""

    @property
    def terms(self) -> list[str]:
        """The regressors other than dummies."""
        terms = ["margin", self.risk, f"{self.risk}_squared", "lgd", "loan_growth"]
        return [*terms, "gdp_growth"] if self.gdp else terms


SPECIFICATIONS = {
    number: Specification(*choices)
    for number, choices in enumerate(
        product((False, True), ("risky_ratio", "past_due_ratio"), (False, True)), start=1
    )
}


@dataclass(frozen=True)
class Determinants:
    """Rows of `capital_regressions` and of `capital_determinants`."""

    regressions: pd.DataFrame
    coefficients: pd.DataFrame


def quarterly_panel(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    lgds: pd.DataFrame,
    macro: pd.DataFrame,
    settings: CapitalSettings,
) -> pd.DataFrame:
    """Build the variables of equation 11, for each bank and quarter's end.

    Parameters
    ----------
    sheets, loan_book : DataFrame
        The history of the tables `balance_sheets` and `loan_book`. Include the months between
        quarter ends, because they help to detect a June closing.
    lgds : DataFrame
        Columns `month`, `bank` and `lgd` (a fraction). A missing row takes `settings.irb.lgd`.
    macro : DataFrame
        Columns `month`, `series` and `value`. GDP growth comes from `gdp_real`.
    settings : CapitalSettings
        Gives the risk weights and the default LGD.

    Returns
    -------
    DataFrame
        `month`, `bank`, `economic_capital` and the regressors, as fractions or NaN. The flags
        `default_lgd` and `proxy` mark the rows that use the default LGD or approximated solvency.
    """
    sheets = sheets[sheets["bank"].isin([b for b in sheets["bank"].unique() if is_bank(b)])]
    sheets = sheets.assign(margin=intermediation_margin(sheets))
    sheets = sheets[sheets["month"].dt.month % 3 == 0]
    totals = loan_totals(loan_book[loan_book["month"].dt.month % 3 == 0], sheets)
    rows = with_loan_split(sheets, loan_book).set_index(KEY, drop=False)
    held, loans = regulatory_capital(rows, settings.solvency), totals.reindex(rows.index)
    weighed = (held["rwa_credit"] > 0) & ~cannot_be_weighed(rows)
    gross = loans["gross"].where(loans["gross"] > 0)
    lgd = lgds.set_index(KEY)["lgd"].reindex(rows.index).astype(float)
    panel = rows[[*KEY, "margin"]].assign(
        economic_capital=held["capital"] / held["rwa_credit"].where(weighed),
        risky_ratio=loans["risky"] / gross,
        risky_ratio_squared=(loans["risky"] / gross) ** 2,
        past_due_ratio=loans["past_due"] / gross,
        past_due_ratio_squared=(loans["past_due"] / gross) ** 2,
        lgd=lgd.fillna(settings.irb.lgd),
        loan_growth=pd.Series(loan_growth(totals).stack()).reindex(rows.index),
        gdp_growth=macro_growth(macro, "gdp_real").reindex(rows["month"]).to_numpy(),
        default_lgd=lgd.isna(),
        proxy=on_proxy(held),
    )
    return panel.reset_index(drop=True)


def estimate_determinants(panel: pd.DataFrame, settings: DeterminantsSettings) -> Determinants:
    """Estimate all eight specifications by FGLS.

    Parameters
    ----------
    panel : DataFrame
        The result of `quarterly_panel`.
    settings : DeterminantsSettings
        The smallest sample, and the dummies.

    Returns
    -------
    Determinants
        Wald tests and coefficients. A specification that cannot be estimated has a status in both.

    Notes
    -----
    The model is equation 11 of Gutiérrez, González and Estrada (2010), with no constant::

        economic_capital = b1 margin + b2 risk + b3 risk^2 + b4 lgd + b5 loan_growth
                           + b6 gdp_growth + dummies + e
    """
    regressions: list[dict[str, object]] = []
    coefficients: list[dict[str, object]] = []
    for number, specification in SPECIFICATIONS.items():
        try:
            summary, terms = _estimate(panel, specification, settings)
        except NoResult as reason:
            summary = {**reason.columns}
            terms = [{"term": term, **summary} for term in specification.terms]
        regressions.append({"specification": number, **summary})
        coefficients += [{"specification": number, **term} for term in terms]
    return Determinants(pd.DataFrame(regressions), pd.DataFrame(coefficients))


def _estimate(
    panel: pd.DataFrame, specification: Specification, settings: DeterminantsSettings
) -> tuple[dict[str, object], list[dict[str, object]]]:
    sample = _sample(panel, specification, settings)
    dummies = _dummies(sample, specification, settings)
    x = sample[specification.terms].assign(**dummies)
    quarters = sample["month"].dt.year * 4 + sample["month"].dt.quarter
    banks = pd.factorize(sample["bank"], sort=True)[0]
    y = sample["economic_capital"].to_numpy()
    fit = fit_fgls(y, x.to_numpy(float), banks, quarters.to_numpy())
    proxies, defaults = sample["proxy"].sum(), sample["default_lgd"].sum()
    cautions = {
        f"Proxy capital in {proxies} rows.": proxies > 0,
        f"The default LGD in {defaults} rows.": 0 < defaults < len(sample),
        "LGD is the default throughout, so its term is a constant.": defaults == len(sample),
        "No merger dummy applies, so this repeats the specification before.": (
            specification.mergers and dummies.keys() <= {"d_high_solvency"}
        ),
    }
    note = " ".join(words for words, holds in cautions.items() if holds) or None
    summary: dict[str, object] = {
        "banks": len(fit.variances),
        "observations": len(sample),
        "autocorrelation": fit.rho,
        "wald": fit.wald,
        "degrees_of_freedom": x.shape[1],
        "p_value": fit.wald_p_value,
        "note": note,
    }
    figures = zip(x.columns, fit.coefficients, fit.std_errors, fit.p_values, strict=True)
    return summary, [
        {"term": term, "estimate": estimate, "std_error": error, "p_value": p, "note": note}
        for term, estimate, error, p in figures
    ]


def _sample(
    panel: pd.DataFrame, specification: Specification, settings: DeterminantsSettings
) -> pd.DataFrame:
    needed = ["economic_capital", *specification.terms]
    sample = panel.dropna(subset=needed)
    sample = sample[sample.groupby("bank")["bank"].transform("size") >= settings.min_quarters]
    if (banks := sample["bank"].nunique()) >= settings.min_banks:
        return sample
    note = f"{banks} banks have {settings.min_quarters} complete quarters"
    note += f"; {settings.min_banks} are needed."
    if absent := [name for name in needed if panel[name].isna().all()]:
        note += f" No quarter has {', '.join(absent)}."
    long_enough = panel["month"].nunique() >= settings.min_quarters
    status = Status.MISSING_INPUT if absent and long_enough else Status.TOO_LITTLE_HISTORY
    raise NoResult(status, note)


def _dummies(
    sample: pd.DataFrame, specification: Specification, settings: DeterminantsSettings
) -> dict[str, pd.Series]:
    """The dummies that are 1 somewhere in the sample. A future merger has no dummy."""
    dummies = {"d_high_solvency": sample["bank"].isin(settings.high_solvency_banks)}
    if specification.mergers:
        for bank, since in settings.mergers.items():
            merged = sample["month"] >= parse_month(since)
            dummies[f"d_{bank}"] = (sample["bank"] == bank) & merged
    return {name: dummy for name, dummy in dummies.items() if dummy.any()}
