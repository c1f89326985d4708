"""The entities that need attention, and why.

An alert is based on figures that the entity reported. A proxy, a model's assumption or an
unconfirmed threshold gives at most a watch. A doubtful balance sheet gives neither, unless it has
no equity left.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import is_estimate, on_proxy
from solidez.models.contagion.what_if import each_banks_failure
from solidez.models.soundness.income import yearly_pace, years_to_floor
from solidez.models.soundness.settings import AttentionSettings
from solidez.tables.soundness import ALERT, FLAGS, WATCH
from solidez.tables.status import Status
from solidez.tables.stress_test import DOWNTURN

_STOPPED = "The loss stopped in the latest quarter. One good quarter does not clear an entity."
_EASING = "The loss is expected to ease. Only at the last year's pace would it pass the limit."

# Liabilities of over five times assets are more likely a slipped digit in assets than a loss.
_LOWEST_CREDIBLE_LEVERAGE = -4


@dataclass(frozen=True)
class Evidence:
    """A month's rows of the tables that the rules look at. Any of them may be empty."""

    soundness: pd.DataFrame
    solvency: pd.DataFrame
    capital_coverage: pd.DataFrame
    srisk: pd.DataFrame
    macroprudential_range: pd.DataFrame
    stress_summary: pd.DataFrame
    stress_test_breaches: pd.DataFrame


def monthly_attention(
    evidence: Evidence, settings: AttentionSettings, limits: SolvencySettings
) -> pd.DataFrame:
    """Apply every rule to one month's results, and rank the flagged entities.

    Parameters
    ----------
    evidence : Evidence
        The month's results. The system and rows that are not `ok` are ignored. A doubtful entity
        can only get `negative_equity`.
    settings : AttentionSettings
        The thresholds of the alerts and watches.
    limits : SolvencySettings
        Gives the minimum solvency and leverage ratios.

    Returns
    -------
    DataFrame
        Rows of `attention`, one for each entity and flag. Alerts come first, and then the order of
        `FLAGS` applies. Within a flag, the largest loss (for `losses`) or entity comes first.
        `value` and `threshold` are fractions, but years for `losses`, pesos for `srisk`, and a
        number of banks for `contagion`.
    """
    accounts = _entities(evidence.soundness)
    doubtful = accounts.index[accounts["doubtful"].eq(True)]
    rows = pd.concat(
        [
            *_on_accounts(accounts, settings, limits),
            *_on_solvency(_entities(evidence.solvency), limits),
            *_on_models(evidence, settings, doubtful),
        ]
    )
    # The sign of equity is the same in any unit, and validation has checked that the sheet adds up.
    insolvent = (rows["flag"] == "negative_equity") & (rows["value"] >= _LOWEST_CREDIBLE_LEVERAGE)
    rows = rows[~rows.index.isin(doubtful) | insolvent.to_numpy()].rename_axis("bank").reset_index()
    own = accounts.reindex(rows["bank"]).set_axis(rows.index)
    order = rows.assign(
        later=rows["level"] != ALERT,
        place=rows["flag"].map(FLAGS.index),
        smaller=own["recent_income"].where(rows["flag"] == "losses", -own["total_assets"]),
    )
    rows = rows.loc[order.sort_values(["later", "place", "smaller", "bank"]).index]
    return rows.assign(rank=pd.factorize(rows["bank"])[0] + 1).reset_index(drop=True)


def _entities(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["status"] == Status.OK.value) & (rows["bank"] != SYSTEM)].set_index("bank")


def _flag(
    name: str,
    value: pd.Series,
    threshold: "pd.Series | float",
    holds: pd.Series,
    *,
    level: str = WATCH,
    proxy: "pd.Series | bool" = False,
) -> pd.DataFrame:
    """The flag's rows for the entities where it holds. Every Series has the index of `value`."""
    where = holds.to_numpy(bool)
    columns = {"value": value.astype(float), "threshold": threshold, "proxy": proxy}
    chosen = {n: x.to_numpy()[where] if isinstance(x, pd.Series) else x for n, x in columns.items()}
    return pd.DataFrame(chosen | {"flag": name, "level": level}, value.index[where])


def _graded(
    name: str,
    value: pd.Series,
    alert: tuple["pd.Series | float", pd.Series],
    watch: tuple[float, pd.Series],
) -> Iterator[pd.DataFrame]:
    """An alert where its condition is true. Otherwise a watch, where that condition is true."""
    yield _flag(name, value, *alert, level=ALERT)
    yield _flag(name, value, watch[0], watch[1] & ~alert[1])


def _on_losses(
    rows: pd.DataFrame, settings: AttentionSettings, floor: float
) -> Iterator[pd.DataFrame]:
    """An alert needs a heavy loss that goes on. The last year's pace alone still gives a watch."""
    soon, later = settings.losses_alert_years, settings.losses_watch_years
    last_year = yearly_pace(rows["recent_income"], rows["recent_months"])
    years, repeated = rows["years_to_floor"], years_to_floor(rows, last_year, floor)
    # A new lender plans to spend its ample equity, so its alert has half the horizon.
    horizon = pd.Series(soon, rows.index).mask(rows["leverage"] > settings.ample_equity, soon / 2)
    # The floor only approximates a legal limit, so an alert also needs a large reported loss.
    heavy = -last_year >= settings.losses_alert_share * rows["equity"]
    stopped = rows["quarter_income"] > 0
    # Weak peers pull the starting point down, and that alone names no entity.
    reported = (last_year < 0) | (rows["quarter_income"] < 0)
    alert = (years < horizon) & heavy & ~stopped
    watch = ((years < later) & reported) | (repeated < later)
    notes = pd.Series(None, rows.index, object).mask(years.isna() | (years >= later), _EASING)
    for flags in _graded("losses", years, (horizon, alert), (later, watch)):
        yield flags.assign(note=notes.mask(stopped, _STOPPED).reindex(flags.index))


def _on_accounts(
    rows: pd.DataFrame, settings: AttentionSettings, limits: SolvencySettings
) -> Iterator[pd.DataFrame]:
    leverage = rows["leverage"]
    solvent = leverage > 0
    yield _flag("negative_equity", leverage, 0.0, leverage <= 0, level=ALERT)
    # Equity over assets only approximates the regulatory ratio, Tier 1 over all exposures.
    thin = solvent & (leverage < limits.leverage_minimum)
    yield _flag("thin_equity", leverage, limits.leverage_minimum, thin, proxy=True)

    yield from _on_losses(rows[solvent], settings, limits.leverage_minimum)
    fall = -rows["equity_growth"].where(solvent)
    yield _flag("equity_fall", fall, settings.equity_fall, fall > settings.equity_fall)

    arrears = rows["uncovered_arrears"]
    most, some = settings.arrears_alert, settings.arrears_watch
    yield from _graded("arrears", arrears, (most, arrears > most), (some, arrears > some))

    left = rows["equity_to_paid_in"].where(solvent)
    legal, near = settings.impairment_alert, settings.impairment_watch
    yield from _graded("capital_impairment", left, (legal, left < legal), (near, left < near))


def _on_solvency(rows: pd.DataFrame, limits: SolvencySettings) -> Iterator[pd.DataFrame]:
    solvency, minimum, proxy = rows["solvency"], limits.minimum, is_estimate(rows)
    under = solvency < minimum
    yield _flag("solvency_breach", solvency, minimum, under & ~proxy, level=ALERT)
    yield _flag("solvency_estimate", solvency, minimum, under & proxy, proxy=True)
    cet1, least, stated = (
        rows["cet1_solvency"],
        rows["cet1_minimum"],
        rows["cet1_reported"].eq(True),
    )
    short = (cet1 < least) & (stated | ~on_proxy(rows))
    yield _flag("cet1", cet1, least, short & stated, level=ALERT)
    yield _flag("cet1", cet1, least, short & ~stated)
    # An estimate is not compared with the buffers, because its error can be larger than they are.
    lacking = rows["buffer_shortfall"]
    yield _flag("buffers", lacking, 0.0, ~under & ~short & ~proxy & (lacking > 0))
    tier1 = rows["tier1_solvency"]
    low = ~under & ~on_proxy(rows) & (tier1 < rows["tier1_minimum"])
    yield _flag("tier1", tier1, rows["tier1_minimum"], low)


def _on_models(
    evidence: Evidence, settings: AttentionSettings, doubtful: pd.Index
) -> Iterator[pd.DataFrame]:
    irb = _entities(evidence.capital_coverage)
    # A small gap is within the error of book equity as a proxy for capital.
    clear = irb["capital_to_loans"] < (1 - settings.irb_shortfall_on_proxy) * irb["basel_capital"]
    uncovered = (irb["basel_coverage"] == "not_covered") & (clear | irb["proxy"].eq(False))
    yield _flag("irb", irb["capital_to_loans"], irb["basel_capital"], uncovered, proxy=irb["proxy"])

    # Half the banks can fail a crisis scenario, so only the milder scenario identifies weak ones.
    breaches = evidence.stress_test_breaches
    unsure = breaches["hindsight"].eq(True) | breaches["new_lender"].eq(True)
    stressed = _entities(breaches[(breaches["scenario"] == DOWNTURN) & ~unsure])
    lost, estimated = stressed["capital_lost"], stressed["proxy"].astype(bool)
    least = estimated * settings.stress_loss_on_proxy
    yield _flag("stress_test", lost, least, lost > least, proxy=estimated)

    # A bank with a shortfall at the lowest ratio has one at every ratio.
    listed = _entities(evidence.srisk[evidence.srisk["k"] == evidence.srisk["k"].min()])
    # Where the two models disagree on whether there is a shortfall at all, no bank is named.
    short = (listed["srisk"] > 0) & (listed.get("srisk_beta", 1) != 0)
    yield _flag("srisk", listed["srisk"], 0.0, short)

    # The model only redistributes capital, so one bank's proxy affects all other banks' results.
    ranges = _entities(evidence.macroprudential_range)
    approximated = bool(
        on_proxy(_entities(evidence.solvency)).reindex(ranges.index).ne(False).any()
    )
    if not approximated and not ranges.index.isin(doubtful).any():
        lacking, material = ranges["lowest_capital_change"], settings.macroprudential_shortfall
        yield _flag("macroprudential", lacking, material, lacking > material, proxy=ranges["proxy"])

    failures = _entities(each_banks_failure(evidence.stress_summary))
    defaults = failures["added_defaults"]
    proxy = failures["exposure_source"].eq("estimated") | approximated
    # The banks that it brings down may be those whose capital is in doubt.
    unconfirmed = float(failures.index.isin(doubtful).sum())
    yield _flag("contagion", defaults, unconfirmed, defaults > unconfirmed, proxy=proxy)
