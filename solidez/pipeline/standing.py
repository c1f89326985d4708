"""The state of a step's month, in words for a user."""

import pandas as pd

from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import Step


def standing(plan: Plan, step: Step, month: pd.Timestamp) -> str:
    """The month's state, and what it waits for if it does."""
    if month < plan.settings.start_of(step.group):
        return f"before the first month of {step.group}"
    if (state := plan.state(step, month)) is State.WAITING:
        return f"waiting for {' and '.join(plan.waiting_for(step, month))}"
    return state
