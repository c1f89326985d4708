"""Writes the entries of solidez.toml that error messages ask the user to paste."""

import glob
import json


def entry_to_paste(section: str, file: str, **keys: str | int) -> str:
    """Return a `[[section]]` entry for one file, as TOML on separate lines."""
    values = {"file": glob.escape(file)} | keys
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]
    return "\n".join(["", f"[[{section}]]", *lines, ""])
