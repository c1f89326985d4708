"""The Dagster definitions and the `solidez` command."""
