"""Who a download comes from."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Publisher:
    """A server that has one or more sources. If it is down, the others are still asked."""

    name: str
    """The name of its asset in Dagster."""
    description: str
    group: str
    """The name that `--only` takes for all its sources."""
    setting: str = ""
    """The setting under `[fetch]` that holds its address, unless a library knows the address."""
    missing_certificate: Path | None = None
    """An intermediate certificate that its server does not send, and that Python cannot find."""

    @property
    def folder(self) -> str:
        """Its folder in the inbox."""
        return self.name.partition("_")[0]
