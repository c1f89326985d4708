"""Credit losses: from loan records to LGDs, cohorts and bootstrapped loss distributions."""

import pandas as pd

from solidez.pipeline.step import MonthData, monthly_step, this_month
from solidez.tables.declaration import Table
from solidez.tables.losses import BANK_LGD, GUARANTEE_LGD
from solidez.tables.sources import LOANS

_PRICING = ("guarantee_names", "commercial_lgd", "consumer_lgd", "housing_lgd", "micro_lgd")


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
