"""Credit losses: from loan records to LGDs, cohorts and bootstrapped loss distributions."""

import pandas as pd

from solidez.models.losses.settings import LossSettings
from solidez.pipeline.headline import Headline
from solidez.pipeline.step import MonthData, history, monthly_step, months_back, this_month
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.declaration import Table
from solidez.tables.losses import (
    BANK_LGD,
    COHORT_LENDERS,
    DEFAULT_CYCLE,
    GUARANTEE_LGD,
    LOSS_COHORTS,
    LOSS_COMPARISONS,
    LOSS_HISTOGRAM,
    LOSS_QUANTILES,
    LOSS_SUMMARY,
    RATING_TRANSITIONS,
)
from solidez.tables.sources import LOANS, MACRO

_PRICING = ("guarantee_names", "commercial_lgd", "consumer_lgd", "housing_lgd", "micro_lgd")
_CYCLE = ("growth_series", "min_cycle_cohorts")

HEADLINE = Headline(
    "Credit losses of the system",
    LOSS_SUMMARY,
    ("modality", "loans", "sample_size", "expected_loss", "value_at_risk", "unexpected_loss"),
    where="bank = 'system'",
    order="modality = 'all', modality",
)


@monthly_step(
    group="losses",
    reads=[this_month(LOANS)],
    needs=[this_month(LOANS)],
    writes=[BANK_LGD, GUARANTEE_LGD],
    settings=[f"losses.{key}" for key in _PRICING],
)
def bank_lgd(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Each lender's loss given default, from the guarantees of its loans."""
    from solidez.models.losses.lgd import monthly_lgd

    banks, guarantees = monthly_lgd(data[LOANS], data.settings.losses)
    return {BANK_LGD: banks, GUARANTEE_LGD: guarantees}


@monthly_step(
    group="losses",
    reads=[months_back(LOANS, 0, 12), this_month(IRB_CAPITAL)],
    needs=[this_month(LOANS), months_back(LOANS, 12)],
    writes=[
        LOSS_SUMMARY,
        LOSS_QUANTILES,
        LOSS_HISTOGRAM,
        LOSS_COMPARISONS,
        LOSS_COHORTS,
        COHORT_LENDERS,
        RATING_TRANSITIONS,
    ],
    settings=["seed", *(f"losses.{key}" for key in LossSettings.model_fields if key not in _CYCLE)],
)
def loss_summary(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The 12-month cohorts of loans, and the loss distribution that a bootstrap gives for each."""
    from solidez.models.losses.cohorts import monthly_cohorts
    from solidez.models.losses.distributions import monthly_distributions

    settings, seed = data.settings.losses, data.settings.seed
    built = monthly_cohorts(data[LOANS], data.month, settings)
    result = monthly_distributions(built.cohorts, data[IRB_CAPITAL], data.month, settings, seed)
    return {
        LOSS_SUMMARY: result.summary,
        LOSS_QUANTILES: result.quantiles,
        LOSS_HISTOGRAM: result.histogram,
        LOSS_COMPARISONS: result.comparisons,
        LOSS_COHORTS: built.rows,
        COHORT_LENDERS: built.lenders,
        RATING_TRANSITIONS: built.transitions,
    }


@monthly_step(
    group="losses",
    reads=[history(LOSS_COHORTS), history(MACRO)],
    needs=[this_month(LOSS_COHORTS)],
    writes=[DEFAULT_CYCLE],
    settings=[f"losses.{key}" for key in _CYCLE],
)
def default_cycle(data: MonthData) -> dict[Table, pd.DataFrame]:
    """How the system's default rate in each modality has moved with GDP growth."""
    from solidez.models.losses.cycle import monthly_cycle

    rows = monthly_cycle(data[LOSS_COHORTS], data[MACRO], data.month, data.settings.losses)
    return {DEFAULT_CYCLE: rows}
