"""Dagster resources: what the assets reach the outside world through."""

import solidez  # noqa: F401 (it keeps the old names of this package working)
