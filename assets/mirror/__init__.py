"""Keeps what Dagster shows equal to what the store holds."""
