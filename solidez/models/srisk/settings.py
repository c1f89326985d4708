"""The `[srisk]` section of the settings."""

from solidez.section import Section


class SriskSettings(Section):
    """SRISK and the long-run marginal expected shortfall."""
