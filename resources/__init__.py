"""Dagster resources: what the assets reach the outside world through."""
