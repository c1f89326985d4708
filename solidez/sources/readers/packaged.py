"""Reads the CSV files of reference data that are installed beside the readers."""

import csv
from importlib.resources import files


def packaged_rows(name: str) -> list[dict[str, str]]:
    """Return the rows of one of these files, each as a dictionary by heading."""
    lines = files(__package__).joinpath(name).read_text("utf-8").splitlines()
    return list(csv.DictReader(lines))
