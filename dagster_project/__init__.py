"""The Dagster definitions and the `solidez` command."""

import solidez  # noqa: F401 (it keeps the old names of this package working)
