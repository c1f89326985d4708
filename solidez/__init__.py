"""The Solidez library: tables, readers and models, usable with no Dagster."""
