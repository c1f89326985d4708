"""Writes the commands that messages suggest, so that the user can paste them into a shell."""

import os
import shlex
from pathlib import Path
from subprocess import list2cmdline


def suggested(command: str, folder: Path, *options: str) -> str:
    """`solidez COMMAND FOLDER OPTIONS`, with each quoted if the user's shell needs that."""
    words = ["solidez", command, str(folder), *options]
    return list2cmdline(words) if os.name == "nt" else shlex.join(words)
