"""Asset checks on results, such as whether a matrix reconciles or an iteration converged."""

import dagster as dg
import pandas as pd

from solidez.core.months import describe_months
from solidez.pipeline.result_check import ResultCheck


def of_rows(rows: pd.DataFrame, declared: ResultCheck) -> dg.AssetCheckResult:
    """Whether every row has the declared column true, and each month has a row that says."""
    outcomes = rows[declared.column].astype("boolean")
    wrong = rows[~outcomes.fillna(True)]
    failing = (" ".join(map(str, key)) for key in wrong[list(declared.table.key[1:])].to_numpy())
    unchecked = set(rows["month"]).difference(rows.loc[outcomes.notna(), "month"])
    faults = {
        "It fails in {}.": set(wrong["month"]),
        "No row of {} could be checked: see each row's status and note.": unchecked,
    }
    said = [
        text.format(describe_months(sorted(months))) for text, months in faults.items() if months
    ]
    return dg.AssetCheckResult(
        passed=not (rows.empty or said),
        severity=dg.AssetCheckSeverity.WARN,
        description="There is no row to check." if rows.empty else " ".join(said) or None,
        metadata={"failing": dg.MetadataValue.text(", ".join(dict.fromkeys(failing)) or "none")},
    )
