"""Finds the parsed rows that may be damaged, and adds checksums to those of an earlier release."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from solidez.core.errors import StoreError
from solidez.ingest.catalog import Catalog, FileVersion
from solidez.ingest.derived import DERIVED
from solidez.ingest.findings import Severity
from solidez.ingest.validation_log import ValidationLog
from solidez.sources.extract import PLACE, extract_schema
from solidez.store.atomic import replacing
from solidez.store.checksum import BLANK, CHECKSUM_KEY, UNREADABLE, Condition, check, fill_in
from solidez.store.sql import as_declared, quoted, read_parquet
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES

_SELDOM_REPEAT = (PLACE, "loan_id", "balance", "amount", "reference")


@dataclass(frozen=True)
class Doubtful:
    """A version's rows for a table, in a file that is damaged or gone, or has no checksum."""

    version: FileVersion
    table: SourceTable
    path: Path
    damaged: bool

    def refusal(self) -> StoreError:
        """For rows that are needed and cannot be read again."""
        name = self.version.file
        return StoreError(
            f"{self.path} is damaged. It holds the last good version of {name}, which the inbox "
            f"no longer has. Restore it from a backup, or save a correct {name} that has those "
            f"periods. To go on without those rows, take {name} out of the inbox for one run."
        )


def parsed_schema(table: SourceTable, *, derived: bool = False) -> pa.Schema:
    """The columns of a file of parsed rows, which may have `derived` figures."""
    schema = extract_schema(table).append(pa.field("partial", pa.bool_()))
    return schema.append(pa.field(DERIVED, pa.list_(pa.string()))) if derived else schema


@contextmanager
def parsed_writer(draft: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    """A writer that ends the file with its checksum."""
    # A dictionary of values that seldom repeat costs time and saves nothing. Only dates are sought.
    repeating = [name for name in schema.names if name not in _SELDOM_REPEAT]
    dates = [field.name for field in schema if field.type == pa.date32()]
    with pq.ParquetWriter(
        draft, schema, use_dictionary=repeating, write_statistics=dates
    ) as writer:
        yield writer
        writer.add_key_value_metadata({CHECKSUM_KEY: BLANK})
    fill_in(draft)


def doubtful_rows(catalog: Catalog, *, fresh: bool = False) -> list[Doubtful]:
    """Every file of parsed rows that is absent or has no valid checksum."""
    return [rows for version in catalog.versions for rows in _doubtful(catalog, version, fresh)]


def is_sound(catalog: Catalog, version: FileVersion) -> bool:
    """Whether all of the version's rows are there, with a valid checksum."""
    return not any(_doubtful(catalog, version, fresh=True))


def _doubtful(catalog: Catalog, version: FileVersion, fresh: bool) -> Iterator[Doubtful]:
    for table in (table for table in SOURCE_TABLES if table.name in version.months):
        path, condition = catalog.rows_file(version.id, table.name), Condition.DAMAGED
        with suppress(FileNotFoundError):
            condition = check(str(path), fresh=fresh).condition
        if condition is not Condition.SOUND:
            yield Doubtful(version, table, path, condition is Condition.DAMAGED)


def adopt(store: Store, catalog: Catalog, rows: Doubtful) -> None:
    """Give a checksum to a file that has none, if it agrees with what was published from it."""
    with suppress(_Unsound), replacing(rows.path) as draft:
        schema = parsed_schema(rows.table)
        with parsed_writer(draft, schema) as writer:
            for group in _row_groups(rows.path, schema):
                writer.write_table(group)
        if _lacks_published_cells(store, catalog, rows, draft):
            raise _Unsound


class _Unsound(Exception):
    pass


def _row_groups(path: Path, schema: pa.Schema) -> Iterator[pa.Table]:
    try:
        with pq.ParquetFile(path) as file:
            for index in range(file.num_row_groups):
                group = file.read_row_group(index, use_threads=False)
                group.validate(full=True)
                # A group comes from one extract, which is partial or not as a whole.
                if group["partial"].null_count or len(group["partial"].unique()) > 1:
                    raise _Unsound
                whole = pa.concat_tables([schema.empty_table(), group], promote_options="default")
                yield whole.select(schema.names).cast(schema)
    except UNREADABLE as error:
        raise _Unsound from error


def _lacks_published_cells(store: Store, catalog: Catalog, rows: Doubtful, draft: Path) -> bool:
    """Whether a stored value that should come from this version is in none of its input files."""
    version, table, connection = rows.version, rows.table, store.connection
    behind = {
        month: hashes
        for month, receipt in store.receipts(table).items()
        if version.sha256 in (hashes := set(receipt.origin.files.values()))
    }
    # The newest version is in use where it was not rejected, and earlier ones where it was.
    own = [each.id for each in catalog.entries[version.file].versions]
    newest = version.id == own[0]
    # A confidential finding names no subject. Its whole month may then come from either.
    apart = own if newest else [version.id] if table.confidential else [own[0], version.id]
    others = [
        catalog.rows_file(other.id, table.name)
        for entry in catalog.entries.values()
        for other in entry.versions
        if other.id not in apart and table.name in other.months
        if any(other.sha256 in hashes for hashes in behind.values())
    ]
    rejected = [
        f"{finding.month} {finding.subject}"
        for finding in ValidationLog.load(catalog, table).findings
        if finding.severity is Severity.ERROR and finding.file == version.file
    ]
    store.relation(table, behind).create_view("published")
    subject = "''" if table.confidential else f'"{table.subject}"'
    unit = f"""strftime("{table.time_column}", '%Y-%m') || ' ' || {subject}"""
    # If another of the files cannot be read, the comparison is not possible.
    with suppress(*UNREADABLE):
        offered = read_parquet(connection, [draft, *others])
        offered.project(as_declared(offered, table)).create_view("behind")
        for name in table.names:
            cell = quoted(dict.fromkeys([*table.key, name]))
            lacking = f"""SELECT {cell} FROM published
                WHERE "{name}" IS NOT NULL AND list_contains($units::VARCHAR[], {unit}) <> $newest
                EXCEPT SELECT {cell} FROM behind LIMIT 1"""
            if connection.execute(lacking, {"newest": newest, "units": rejected}).fetchall():
                return True
    return False
