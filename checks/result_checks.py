"""Asset checks on results, such as whether a matrix reconciles or an iteration converged."""

from collections.abc import Collection

import dagster as dg
import pandas as pd

from checks.monthly import MonthlyCheck
from solidez.core.months import parse_month
from solidez.pipeline.result_check import ResultCheck
from solidez.settings import Settings
from solidez.store.store import Store


def check_of_result(declared: ResultCheck, asset: str) -> MonthlyCheck:
    """The check that every row of a month has the declared column true."""
    table, column = declared.table, declared.table.column(declared.column)

    def results(store: Store, _: Settings, keys: Collection[str]) -> dict[str, dg.AssetCheckResult]:
        return {
            key: _result(store.read(table, [month]), declared)
            for key in keys
            if (month := parse_month(key)) in store.receipts(table)
        }

    key = dg.AssetCheckKey(dg.AssetKey(asset), column.name)
    return MonthlyCheck(key, column.description, f"check_{table.name}_{column.name}", results)


def _result(rows: pd.DataFrame, declared: ResultCheck) -> dg.AssetCheckResult:
    outcomes = rows[declared.column].astype("boolean")
    keys = rows.loc[~outcomes.fillna(True), list(declared.table.key[1:])]
    failing = [" ".join(map(str, key)) for key in keys.to_numpy()]
    checked = int(outcomes.count())
    return dg.AssetCheckResult(
        passed=bool(checked) and not failing,
        severity=dg.AssetCheckSeverity.WARN,
        description=None if checked else "No row could be checked: see each row's status and note.",
        metadata={"failing": dg.MetadataValue.text(", ".join(failing) or "none")},
    )
