"""Dagster assets, one module per group: load, call the library, save, describe."""

import solidez  # noqa: F401 (it keeps the old names of this package working)
