"""A step computes one month of some result tables from windows on other tables."""

import inspect
import pkgutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from solidez.core.code_digest import code_digest
from solidez.core.months import add_months, month_end
from solidez.core.settings_section import SettingsSection
from solidez.settings import Settings
from solidez.tables.declaration import Table


@dataclass(frozen=True)
class Window:
    """The months of a table that a step receives when it computes a month.

    Make one with `this_month`, `months_back`, `history` or `all_dates`.

    Parameters
    ----------
    table : Table
        The source or result to read.
    lags : tuple of int or None
        How many months before the computed month each visible month is. None means every month
        up to the computed month, including it.
    timeless : bool
        With `lags` None, whether the later months are visible too.
    """

    table: Table
    lags: tuple[int, ...] | None
    timeless: bool = False

    def select(
        self, month: pd.Timestamp, available: Collection[pd.Timestamp]
    ) -> list[pd.Timestamp]:
        """Those of the available months that the window shows, in order."""
        if self.lags is None:
            return sorted(m for m in available if self.timeless or m <= month)
        return sorted(m for lag in set(self.lags) if (m := add_months(month, -lag)) in available)

    def up_to(self, rows: pd.DataFrame, month: pd.Timestamp) -> pd.DataFrame:
        """The part of a later month's history that this month sees."""
        if self.timeless:
            return rows.copy()
        seen = rows[self.table.time_column].to_numpy() <= month_end(month).to_datetime64()
        # The store gives the months in order, and a slice is much cheaper than a selection.
        first = slice(seen.sum())
        return (rows.iloc[first].copy() if seen[first].all() else rows[seen]).reset_index(drop=True)


def this_month(table: Table) -> Window:
    """A window on the month that is being computed.

    Parameters
    ----------
    table : Table
        The source or result to read.

    Returns
    -------
    Window
        For 2024-12, it shows the rows of 2024-12.
    """
    return Window(table, (0,))


def months_back(table: Table, *lags: int) -> Window:
    """A window on chosen months, counted back from the month that is being computed.

    Parameters
    ----------
    table : Table
        The source or result to read.
    *lags : int
        In months. 0 is the month that is being computed.

    Returns
    -------
    Window
        For 2024-12, lags 0 and 12 show the rows of 2023-12 and 2024-12. A month with no data is
        left out, so one of the months is enough to meet a step's `needs`.
    """
    return Window(table, lags)


def history(table: Table) -> Window:
    """A window on all the rows up to the end of the month that is being computed.

    Parameters
    ----------
    table : Table
        The source or result to read.

    Returns
    -------
    Window
        A change to any month in it makes the computed month out of date.
    """
    return Window(table, None)


def all_dates(table: Table) -> Window:
    """A window on every month, including those after the month that is being computed.

    Use it only for facts that are true at all dates, such as which bank a ticker belongs to.
    With other data, a result would use information from the future.

    Parameters
    ----------
    table : Table
        The source or result to read.

    Returns
    -------
    Window
        A change to any month of the table makes every month of the step out of date.
    """
    return Window(table, None, timeless=True)


@dataclass(frozen=True)
class MonthData:
    """What a step receives. It has no rows outside the step's windows, to prevent look-ahead.

    Parameters
    ----------
    month : Timestamp
        The first day of the month to compute.
    settings : Settings
        The project's values for the keys that the step declares, and defaults for the rest.
    frames : mapping of Table to DataFrame
        The rows in each of the step's windows. `data[table]` returns one of them.
    """

    month: pd.Timestamp
    settings: Settings
    frames: Mapping[Table, pd.DataFrame]

    def __getitem__(self, table: Table) -> pd.DataFrame:
        """The table's visible rows, sorted by key. Empty, with its columns, if there are none."""
        return self.frames[table]


Compute = Callable[[MonthData], Mapping[Table, pd.DataFrame]]


@dataclass(frozen=True, eq=False)
class Step:
    """Computes one month of some results. Dagster shows it as an asset of the same name.

    Make one with the decorator `monthly_step`.

    Attributes
    ----------
    compute : callable
        Takes a `MonthData`, and returns a frame for each table in `writes`.
    group : str
        The analysis that it belongs to, as `solidez run --only` names it.
    reads : tuple of Window
        One window for each table that it reads.
    needs : tuple of tuples of Window
        A month waits until at least one window in each inner tuple has data.
    writes : tuple of Table
        The tables that it returns, the main one first.
    settings : tuple of str
        The keys or sections of the settings that affect its results.
    on_request : bool
        Whether its new months are computed only when its group is named.
    """

    compute: Compute
    group: str
    reads: tuple[Window, ...]
    needs: tuple[tuple[Window, ...], ...]
    writes: tuple[Table, ...]
    settings: tuple[str, ...]
    on_request: bool

    @property
    def name(self) -> str:
        """The name of the function that the step was made from."""
        return self.compute.__name__

    @property
    def description(self) -> str:
        """That function's docstring."""
        return inspect.getdoc(self.compute) or ""

    @cached_property
    def code_roots(self) -> tuple[str, ...]:
        """The roots for `code_digest`: the function, its settings, and the check of its rows."""
        sections = [Settings.model_fields[key.partition(".")[0]].default for key in self.settings]
        modules = {type(each).__module__ for each in sections if isinstance(each, SettingsSection)}
        function = f"{self.compute.__module__}:{self.compute.__qualname__}"
        return (function, *sorted(modules), "solidez.pipeline.compute")

    @property
    def code_version(self) -> str:
        """Changes when the code that computes the step does."""
        return code_digest(*self.code_roots)

    def __reduce__(self) -> tuple[Callable[[str], object], tuple[str]]:
        # The step has taken its function's place in the module, so workers look it up by name.
        return pkgutil.resolve_name, (f"{self.compute.__module__}:{self.name}",)


def monthly_step(
    *,
    group: str,
    reads: Sequence[Window],
    needs: Sequence[Window | tuple[Window, ...]],
    writes: Sequence[Table],
    settings: Sequence[str] = (),
    on_request: bool = False,
) -> Callable[[Compute], Step]:
    """Declare a step.

    Parameters
    ----------
    group : str
        What `solidez run --only` calls it.
    reads : sequence of Window
        One window for each table that the step reads.
    needs : sequence of Window or of tuples of Window
        Windows that must have data, or the month waits. Of a tuple, any one is enough.
    writes : sequence of Table
        The tables that the step returns, the main one first.
    settings : sequence of str
        The keys or sections of the settings that affect the result, such as "seed" or "srisk.k".
        The step sees defaults for the rest. A change to these makes its results out of date.
    on_request : bool
        For a step that is too costly to run every month. It runs only when its group is named, and
        the group has a Dagster job of its own.

    Returns
    -------
    callable
        A decorator that makes a `Step` of a function from `MonthData` to a frame for each table.
    """
    choices = tuple(need if isinstance(need, tuple) else (need,) for need in needs)
    return lambda compute: Step(
        compute, group, tuple(reads), choices, tuple(writes), tuple(settings), on_request
    )
