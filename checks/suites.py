"""The rules of each source table, beyond those that its declaration implies."""

from dataclasses import replace
from functools import partial

from checks.rule import Rule, declared_rules
from checks.scenarios import scenario_rules
from solidez.ingest.findings import Severity
from solidez.ingest.scale import THOUSANDFOLD
from solidez.settings import Settings
from solidez.tables import sources
from solidez.tables.declaration import SourceTable

_error = partial(Rule, stages=("offered", "merged"))
_warning = partial(
    Rule,
    remedy="Check it against the publisher's figure.",
    severity=Severity.WARNING,
    stages=("merged",),
)

_INDICES = ("cpi", "cpi_ex_food", "ppi", "ise", "gdp_real", "house_prices")

# The tables that a table's rules look into. They are published first.
CONSULTED = {sources.PRICES: (sources.CORPORATE_ACTIONS,)}


def rules_for(table: SourceTable, settings: Settings) -> list[Rule]:
    """The table's suite."""
    own = {
        sources.BALANCE_SHEETS: _balance_sheets,
        sources.LOAN_BOOK: _loan_book,
        sources.PRICES: _prices,
        sources.SHARES: _shares,
        sources.CORPORATE_ACTIONS: _corporate_actions,
        sources.CUD_PAYMENTS: _cud_payments,
        sources.EXPOSURES: _exposures,
        sources.MACRO: _macro,
        sources.STRESS_SCENARIOS: lambda _: scenario_rules(),
    }
    return [*declared_rules(table), *(own[table](settings) if table in own else [])]


def _balance_sheets(settings: Settings) -> list[Rule]:
    limits = settings.validation
    before = "lag(total_assets) OVER (PARTITION BY bank ORDER BY month)"
    return [
        _error(
            "balances",
            "total_assets",
            _excess("abs(total_assets - liabilities - equity)", "total_assets", "liabilities"),
            "assets are not liabilities plus equity, which come to {detail:,.0f}",
            maximum=limits.identity_tolerance,
            detail="liabilities + equity",
        ),
        _within("past_due_loans", "gross_loans", settings),
        _within("risky_loans", "gross_loans", settings),
        Rule(
            "same_unit",
            "total_assets",
            "_fold",
            "total assets differ by a factor of {measure:,.0f} from the bank's other figures, "
            "so the unit is probably wrong",
            "Give money in pesos. If these are the right figures, take the file with the wrong "
            "ones out of the inbox and run once before adding this one.",
            maximum=THOUSANDFOLD,
        ),
        _jump("total_assets", before, "total assets", limits.balance_jump),
        _vanishes("total_assets > 0"),
    ]


def _loan_book(settings: Settings) -> list[Rule]:
    limits = settings.validation
    rated = " + ".join(f"rated_{rating.lower()}" for rating in sources.RATINGS)
    ratings = Rule(
        "ratings_sum",
        "gross",
        _excess(f"abs({rated} - gross)", "gross", rated),
        "{modality} loans rated A to E come to {detail:,.0f}, not to gross loans",
        maximum=limits.identity_tolerance,
        detail=rated,
    )
    before = "lag(gross) OVER (PARTITION BY bank, modality ORDER BY month)"
    return [
        _within("past_due", "gross", settings),
        replace(_within("risky", "gross", settings), stages=("offered",)),
        ratings,
        # A restated total must not be held back by the ratings in the file that it restates.
        replace(ratings, severity=Severity.WARNING, stages=("merged",)),
        _jump("gross", before, "gross {modality} loans", limits.loan_book_jump, limits.small_book),
        _vanishes("gross > 0"),
    ]


def _prices(settings: Settings) -> list[Rule]:
    limits = settings.validation
    series = "OVER (PARTITION BY ticker ORDER BY date)"
    last_action = """(SELECT max(a.date) FROM corporate_actions a
        WHERE a.ticker = checked.ticker AND a.date <= checked.date)"""
    return [
        _positive("close"),
        _warning(
            "price_jump",
            "close",
            f"""CASE WHEN {last_action} > lag(date) {series} THEN NULL
                ELSE abs(close / lag(close) {series} - 1) END""",
            "the price moved {measure:.0%} on {date:%Y-%m-%d}, with no corporate action",
            remedy="If it was a split or a spin-off, add it to corporate_actions.",
            maximum=limits.price_jump,
        ),
        _warning(
            "no_gap",
            "date",
            f"date - lag(date) {series}",
            "there is no price in the {measure} days before this one",
            remedy="Download the missing days, unless trading was suspended.",
            maximum=limits.price_gap_days,
        ),
    ]


def _shares(_: Settings) -> list[Rule]:
    return [
        Rule(
            "one_owner",
            "bank",
            "(bank <> first(bank) OVER (PARTITION BY ticker ORDER BY _version DESC, date))::INT",
            "the ticker belongs to bank {detail} in another row",
            "A ticker belongs to one bank at all dates. Correct the bank, or use another ticker.",
            stages=("merged",),
            maximum=0,
            detail="first(bank) OVER (PARTITION BY ticker ORDER BY _version DESC, date)",
        )
    ]


def _corporate_actions(_: Settings) -> list[Rule]:
    return [_positive("factor")]


def _cud_payments(settings: Settings) -> list[Rule]:
    known_code = _warning(
        "known_code",
        "code",
        "code",
        "the code is not in the settings, so its payments count as uncoded",
        remedy="Add it under [cud] in solidez.toml.",
        allowed=tuple(sorted(settings.cud.kinds)),
    )
    return [_to_oneself("payer", "payee"), known_code]


def _exposures(_: Settings) -> list[Rule]:
    return [_to_oneself("lender", "borrower")]


def _macro(settings: Settings) -> list[Rule]:
    step = "date_diff('month', lag(month) OVER (PARTITION BY series ORDER BY month), month)"
    # Decades before its base year an index is under 1, where rounding alone makes it jump.
    before = "lag(value) OVER (PARTITION BY series ORDER BY month)"
    usual = """(SELECT CASE WHEN count(DISTINCT month(m.month) % 3) = 1 THEN 3 ELSE 1 END
        FROM merged m WHERE m.series = checked.series)"""
    return [
        _warning(
            "no_gap",
            "month",
            f"{step} / {usual}",
            "the series has no value in the {detail} months before this one",
            remedy="Add a file with the missing months.",
            maximum=1,
            detail=f"{step} - 1",
        ),
        _warning(
            "known_series",
            "series",
            f"CASE WHEN {step} IS NULL AND lower(series) IN {sources.SERIES} THEN series END",
            "series' names are in lower case, so no analysis will find this one",
            remedy="Write the name in lower case.",
            allowed=sources.SERIES,
        ),
        _warning(
            "same_base",
            "value",
            f"CASE WHEN series IN {_INDICES} AND {before} >= 1 THEN abs(value / {before} - 1) END",
            "the index moved {measure:.0%} from {detail:g}",
            remedy="If two files have different base years, keep one, or rescale the other.",
            maximum=settings.validation.index_jump,
            detail=before,
        ),
    ]


def _excess(gap: str, total: str, parts: str) -> str:
    """The gap as a share of the total, less what rounding explains in a very small book.

    The SFC's workbook rounds each figure to 10,000 pesos, so five parts can be 50,000 off.
    """
    rounding = f"CASE WHEN round({parts}) % 10000 = 0 THEN least(50000, 0.02 * {total}) ELSE 0 END"
    return f"({gap} - {rounding}) / greatest({total}, 1)"


def _within(part: str, whole: str, settings: Settings) -> Rule:
    return _error(
        f"{part}_within_{whole}",
        part,
        _excess(f"{part} - {whole}", whole, part),
        f"{part} is above {whole}, which is {{{whole}:,.0f}}",
        maximum=settings.validation.identity_tolerance,
    )


def _positive(column: str) -> Rule:
    return Rule("positive", column, column, f"{column} is not positive", minimum=0, strict=True)


def _jump(column: str, before: str, what: str, limit: float, floor: float = 0) -> Rule:
    return _warning(
        "no_jump",
        column,
        f"""CASE WHEN greatest({column}, {before}) >= {floor!r}
            THEN greatest({column}, {before}) / nullif(least({column}, {before}), 0) END""",
        f"{what} changed by a factor of {{measure:,.1f}} from {{detail:,.0f}}",
        maximum=limit,
        detail=before,
    )


def _vanishes(active: str) -> Rule:
    """A bank is absent from the next month in which other banks report."""
    next_month = """(SELECT min(m.month) FROM merged m
        WHERE m.month > checked.month AND (m.bank = 'system') = (checked.bank = 'system'))"""
    reports = f"""EXISTS (SELECT 1 FROM merged m
        WHERE m.bank = checked.bank AND m.month = {next_month})"""
    return _warning(
        "still_reports",
        "",
        f"({active} AND {next_month} IS NOT NULL AND NOT {reports})::INT",
        "the bank is absent, though it reported for {month:%Y-%m}",
        remedy="Add its figures, unless it merged or closed.",
        maximum=0,
        month=next_month,
    )


def _to_oneself(one: str, other: str) -> Rule:
    return _warning(
        "two_parties",
        other,
        f"({one} = {other})::TINYINT",
        f"{one} and {other} are the same, so the analyses leave the row out",
        remedy="Check the counterparty.",
        maximum=0,
    )
