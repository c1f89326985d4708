"""What `solidez stress` shows in a terminal."""

from typing import Any

import pandas as pd

from dagster_project.terminal.console import console
from dagster_project.terminal.inert import one_line
from dagster_project.terminal.rows import print_table
from dagster_project.terminal.summary import SYNTHETIC
from solidez.models.contagion.stress import Stress
from solidez.tables.status import Status

_NAMES_SHOWN = 8


def print_cascade(stress: Stress, month: str, synthetic: bool) -> None:
    """The rounds in which something starts, then every bank, worst first, then the totals."""
    out, summary = console(), stress.summary
    out.print(f"\n{month}: {one_line(summary['description'])}\n", style="bold")
    banks = stress.banks.sort_values(["default_round", "sale_round", "solvency_after", "bank"])
    if numbers := sorted(set(banks[["default_round", "sale_round"]].stack().dropna().astype(int))):
        print_table(
            ["round", "default", "start to sell", "price after"],
            (_round(number, banks, stress.prices[number]) for number in numbers),
            [True, False, False, True],
        )
        out.print()
    print_table(
        ["bank", "name", "solvency\nbefore", "solvency\nafter", "loss", "sold", "outcome"],
        map(_bank, banks.to_dict("records")),
        [False, False, True, True, True, True, False],
    )
    others = "Other banks" if banks["failed"].any() else "Banks"
    interbank = (
        "Interbank losses are unknown."
        if pd.isna(summary["interbank_loss"])
        else f"On interbank loans they lose {_money(summary['interbank_loss'])}, "
        f"and lenders outside the model {_money(summary['outside_loss'])}."
    )
    out.print(
        f"\nMoney is in billions of pesos. The price of securities ends at {summary['price']:.4f}."
        f"\n{others}: {summary['defaults']} in default, {summary['breaches']} under the minimum, "
        f"{summary['sellers']} selling."
        f"\nThey lose {_money(summary['loan_loss'])} on loans and "
        f"{_money(summary['securities_loss'])} on securities. {interbank}"
    )
    print_cautions(stress, synthetic)


def print_cautions(stress: Stress, synthetic: bool, *, errors: bool = False) -> None:
    """The proxies and gaps behind the figures, and whether the data is invented."""
    if note := stress.summary["note"]:
        console(errors=errors).print(f"Note: {one_line(note)}", style="yellow")
    if synthetic:
        console(errors=errors).print(SYNTHETIC, style="bold yellow")


def _round(number: int, banks: pd.DataFrame, price: float) -> list[object]:
    cells = []
    for event in ("default_round", "sale_round"):
        names = banks.loc[banks[event] == number, "name"].tolist()
        more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
        cells.append(", ".join(names[:_NAMES_SHOWN]) + more)
    return [number, *cells, f"{price:.4f}"]


def _bank(row: dict[str, Any]) -> list[object]:
    loss = row["capital_before"] - row["capital_after"]
    ratios = [
        "" if pd.isna(row[key]) else f"{row[key]:.2%}"
        for key in ("solvency_before", "solvency_after")
    ]
    return [row["bank"], row["name"], *ratios, _money(loss), _money(row["sold"]), _outcome(row)]


def _outcome(row: dict[str, Any]) -> str:
    if row["status"] != Status.OK:
        return str(row["note"])
    if row["failed"]:
        return "made to fail"
    if not pd.isna(row["default_round"]):
        return f"defaults, round {row['default_round']:.0f}"
    if row["breached"]:
        return "under minimum"
    return "" if pd.isna(row["sale_round"]) else f"sells, round {row['sale_round']:.0f}"


def _money(pesos: float) -> str:
    return "" if pd.isna(pesos) else f"{pesos / 1e9:,.1f}"
