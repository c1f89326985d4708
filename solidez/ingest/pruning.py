"""Drops the months of files' earlier versions that the source tables no longer need."""

from collections.abc import Collection

from solidez.ingest.catalog import ANY_MONTH, Catalog, FileVersion

Needed = set[tuple[int, str]]
"""The `id()` of each version with each month for which it is needed."""


def drop_superseded(
    catalog: Catalog,
    table_name: str,
    needed: Needed,
    judged: Collection[str] | None,
    rejected: Collection[str],
) -> None:
    """Do it for the months that were `judged`, or for all. Files with rejections are left alone."""
    for name, entry in catalog.entries.items():
        for version in entry.versions[1:] if name not in rejected else ():
            if table_name in version.months:
                months = version.months[table_name] if judged is None else judged
                spare = {label for label in months if (id(version), label) not in needed}
                version.drop_months(table_name, spare - _awaited(catalog, table_name, version))
        entry.versions[1:] = [version for version in entry.versions[1:] if version.months]
    catalog.save()


def _awaited(catalog: Catalog, table_name: str, version: FileVersion) -> set[str]:
    """The months in which a file that was taken out may need this version when it is back."""
    months = {
        label
        for left in catalog.withdrawn
        if version.arrival < left.left_ns
        for other in left.entry.versions
        for label in other.months.get(table_name, ())
    }
    return months | {ANY_MONTH} if months else months
