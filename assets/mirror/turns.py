"""Ops that run in order of priority, and do not wait for each other's outputs.

An asset's output would mark every month of the run as materialized, with one data version. So the
monthly assets give none, and Dagster skips an op whose input is missing. With no inputs, an op also
runs after a failure, and computes the months that it can.
"""

from collections.abc import Callable, Iterable
from typing import Any

import dagster as dg

_PRIORITY = "dagster/priority"
_LAST = 10_000
_OUTPUT = "result"


def asset_in_turn(
    spec: dg.AssetSpec, turn: int = _LAST - 1
) -> Callable[[Callable[..., Any]], dg.AssetsDefinition]:
    """Like `dagster.asset`. A lower `turn` runs first. The spec's `deps` only show lineage."""

    def build(function: Callable[..., Any]) -> dg.AssetsDefinition:
        return dg.AssetsDefinition(
            specs=[spec],
            node_def=_op(function, spec.key.to_python_identifier(), turn, [_OUTPUT]),
            keys_by_output_name={_OUTPUT: spec.key},
            backfill_policy=dg.BackfillPolicy.single_run() if spec.partitions_def else None,
        )

    return build


def checks_in_turn(
    *specs: dg.AssetCheckSpec,
) -> Callable[[Callable[..., Any]], dg.AssetChecksDefinition]:
    """Like `dagster.multi_asset_check`, after all the assets of the run."""
    outputs = {f"{spec.asset_key.to_python_identifier()}_{spec.name}": spec for spec in specs}

    def build(function: Callable[..., Any]) -> dg.AssetChecksDefinition:
        return dg.AssetChecksDefinition.create(
            keys_by_input_name={},
            node_def=_op(function, function.__name__, _LAST, outputs),
            check_specs_by_output_name=outputs,
            can_subset=True,
        )

    return build


def _op(
    function: Callable[..., Any], name: str, turn: int, outputs: Iterable[str]
) -> dg.OpDefinition:
    out = {output: dg.Out(dg.Nothing, is_required=False) for output in outputs}
    return dg.op(name=name, out=out, tags={_PRIORITY: str(-turn)})(function)
