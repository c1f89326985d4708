"""The release number. Results record it, and are computed again when it changes."""

__version__ = "0.1.0"
