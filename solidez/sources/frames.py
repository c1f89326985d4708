"""A file's rows as pandas frames, for use with no project."""

import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.reading import open_source
from solidez.sources.settings import SourceSettings
from solidez.tables.sources import SOURCE_TABLES


def read_file(
    path: Path | str, settings: SourceSettings | None = None, *, ticker: str | None = None
) -> dict[str, pd.DataFrame]:
    """Every source table by name, with the rows that the file gives it: typed, but not validated.

    `ticker` names a price export that has none inside. Notes on the reading become warnings.
    """
    path = Path(path)
    batches: dict[str, list[pa.RecordBatch]] = {table.name: [] for table in SOURCE_TABLES}
    try:
        with open_source(path, settings or SourceSettings(), ticker=ticker) as extracts:
            for extract in extracts:
                table = extract.table
                batches[table.name] += [batch.select(table.names) for batch in extract.batches()]
                held = [
                    f"{h.subject}, {h.month:%Y-%m} is held back: {h.error}"
                    for h in extract.held_back
                ]
                for note in (*extract.notes, *held):
                    warnings.warn(f"{path.name}: {note}", stacklevel=2)
    except InputError as error:
        raise replace(error, place=", ".join(filter(None, [str(path), error.place]))) from None
    return {
        table.name: pa.Table.from_batches(batches[table.name], table.arrow_schema).to_pandas(
            date_as_object=False
        )
        for table in SOURCE_TABLES
    }
