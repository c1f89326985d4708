"""Dagster assets, one module per group: load, call the library, save, describe."""
