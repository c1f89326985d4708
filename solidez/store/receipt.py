"""What each stored month says of itself. It is in the Parquet footer, so it cannot go astray."""

import json
import os
from dataclasses import dataclass, field
from functools import lru_cache

import pyarrow as pa
import pyarrow.parquet as pq

from solidez.version import __version__

FOOTER_KEY = "solidez"


@dataclass(frozen=True)
class Origin:
    """What a month's rows were made from."""

    files: dict[str, str]
    """The SHA-256 of each inbox file behind the rows, by its path in the inbox."""
    fingerprint: str = ""
    """For a result, a digest of its inputs, its settings and its code."""
    settings: dict[str, object] = field(default_factory=dict)
    version: str = __version__


@dataclass(frozen=True)
class Receipt:
    """A stored month of a table."""

    rows: int
    digest: str
    """Changes when the rows do, whatever their order."""
    origin: Origin

    def to_json(self) -> str:
        return json.dumps(vars(self) | {"origin": vars(self.origin)}, sort_keys=True)


def read_receipt(path: str) -> Receipt | None:
    """The file's receipt. A damaged file has none, so it counts as absent and is made again."""
    try:
        stat = os.stat(path)  # noqa: PTH116 (every asset asks for thousands, and Path is slow)
        return _read(path, stat.st_ino, stat.st_mtime_ns, stat.st_size)
    except (FileNotFoundError, pa.ArrowInvalid, KeyError, TypeError, ValueError):
        return None


@lru_cache(maxsize=50_000)
def _read(path: str, *_identity: int) -> Receipt:
    fields = json.loads(pq.read_metadata(path).metadata[FOOTER_KEY.encode()])
    return Receipt(fields["rows"], fields["digest"], Origin(**fields["origin"]))
