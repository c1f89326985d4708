"""Which file wins where two disagree, and why."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from solidez.ingest.catalog import FileVersion


@dataclass(frozen=True, order=True)
class Claim:
    """What ranks a version against the others. The first field that differs decides."""

    priority: int
    known_at: str
    """The day on which it was issued, else the latest date in it or in any earlier arrival."""
    arrived_ns: int
    own_date: str
    """The day on which it was issued, else its last month."""
    modified_ns: int
    file: str
    version: FileVersion = field(compare=False)

    def reason_over(self, other: "Claim") -> str:
        """Why it wins, in words that follow its file's name."""
        if self < other:
            return "which won earlier, and the other file has not changed these figures since"
        if self.priority != other.priority:
            return "which has the higher priority in solidez.toml"
        if self.own_date > other.own_date:
            return f"which {self._dated()}, while the other {other._dated()}"
        if self.known_at != other.known_at or self.arrived_ns != other.arrived_ns:
            return "which came in a later run"
        if self.modified_ns != other.modified_ns:
            return "which had been modified later when both came: their data has the same date"
        return "whose name comes later: nothing else tells them apart"

    def _dated(self) -> str:
        return f"is dated {self.own_date}" if self.version.issued else f"reaches {self.own_date}"


def claims(versions: Iterable[FileVersion], table_name: str) -> list[Claim]:
    """The claim of each version that has rows for the table, the weakest first."""
    dated = [(v, v.issued or v.last_month(table_name)) for v in versions if table_name in v.months]
    found = []
    for version, own in dated:
        # A correction of one old month must win over the long history that it corrects.
        before = [date for other, date in dated if other.arrival < version.arrival]
        known_at = own if version.issued else max([own, *before])
        times = version.arrival, own, version.modified_ns
        found.append(Claim(version.priority, known_at, *times, version.file, version))
    return sorted(found)
