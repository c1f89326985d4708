"""Who a download comes from."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar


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


class _Published(Protocol):
    @property
    def publisher(self) -> Publisher: ...


_Source = TypeVar("_Source", bound=_Published)


def by_publisher(sources: Iterable[_Source]) -> dict[Publisher, list[_Source]]:
    """Each publisher's sources, in the order given."""
    groups: dict[Publisher, list[_Source]] = {}
    for source in sources:
        groups.setdefault(source.publisher, []).append(source)
    return groups
