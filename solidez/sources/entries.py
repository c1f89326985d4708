"""Writes the entries of solidez.toml that error messages ask the user to paste."""

import glob
import json
from dataclasses import dataclass

from solidez.core.errors import InputError


@dataclass
class AmbiguousError(InputError):
    """The file can be read in several ways, and a key of `[[files]]` chooses one."""

    key: str = ""
    choices: tuple[str, ...] = ()
    """The values of the key, the likeliest first."""


def entry_to_paste(section: str, file: str, **keys: str | int) -> str:
    """Return a `[[section]]` entry for one file, as TOML on separate lines."""
    values = {"file": glob.escape(file)} | keys
    lines = [f"{key} = {_quoted(value)}" for key, value in values.items()]
    return "\n".join(["", f"[[{section}]]", *lines, ""])


def _quoted(value: str | int) -> str:
    """A value in TOML. Characters that do not show are escaped, so that they survive a copy."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
