"""Makes a file of CUIF accounts say which accounts were requested.

The portal has no row for an account with no balance. Without these rows, the reader could not tell
such an account from one that was never requested.
"""

from collections.abc import Iterable

from solidez.opendata.pages import Page

# The reader takes no figure from entity 0, which stands for an aggregate.
_NO_ENTITY = {
    "tipo_entidad": "0",
    "codigo_entidad": "0",
    "nombre_entidad": "Requested by Solidez. No entity has this account.",
    "moneda": "0",
    "signo_valor": "+",
    "valor": "0",
}


def with_requested(table: Page, accounts: Iterable[str]) -> Page:
    """Add a row, of no entity, for each of the accounts that one month's rows lack."""
    common = _NO_ENTITY | {"fecha_corte": max(table.column("fecha_corte"))}
    absent = sorted(set(accounts) - set(table.column("cuenta")))
    added = [common | {"cuenta": account} for account in absent]
    rows = [[row.get(field, "") for field in table.fields] for row in added]
    return Page(table.fields, table.rows + rows)
