"""Reads a file into pandas frames, for use from Python without a project."""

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
    """Read an input file in any supported format into the source tables.

    The format is recognised from the content. The rows are typed, but they are not validated
    and not merged with other files.

    Parameters
    ----------
    path : Path or str
        A delimited text file, a workbook or a Parquet file, or a zip or gzip archive of these.
    settings : SourceSettings, optional
        Entries that describe the file, such as its decimal mark or its series. The result of
        `solidez.load_settings` is accepted. By default there are no entries.
    ticker : str, optional
        The ticker of a price export that does not contain one.

    Returns
    -------
    dict of str to DataFrame
        A frame for every source table, by the table's name. A frame is empty if the file has no
        rows for it. The columns are those of the data dictionary. Money is in pesos, and a month
        is the timestamp of its first day.

    Raises
    ------
    InputError
        If the file is missing, damaged, ambiguous or not recognised. The message names the file
        and the place, and says what to do.

    Warns
    -----
    UserWarning
        For each note on how the file was read, and for each month that is held back.

    Examples
    --------
    This loan book has Spanish headings and Colombian numbers.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from solidez import read_file
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "cartera.csv")
    ...     with path.open("w") as file:
    ...         print("fecha;entidad;modalidad;cartera bruta;cartera vencida", file=file)
    ...         print("31/12/2024;1007;Consumo;2.000.000,50;100.000,00", file=file)
    ...     book = read_file(path)["loan_book"]
    >>> book[["month", "bank", "modality", "gross", "past_due"]]
           month  bank  modality      gross  past_due
    0 2024-12-01  1007  consumer  2000000.5  100000.0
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
