"""Says which columns a sheet lacks, when it is nearly one of the SFC's long tables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from solidez.core.errors import InputError
from solidez.sources.layout.headings import Spellings, candidate_rows, locate
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers import sfc_accounts as accounts
from solidez.sources.readers import sfc_loans_by_entity as by_entity
from solidez.sources.readers import sfc_loans_by_product as by_product
from solidez.sources.readers import sfc_solvency as solvency
from solidez.sources.readers.plain import needed_columns
from solidez.sources.readers.sfc_account_table import account_table_near_miss
from solidez.sources.readers.sfc_records import KEY_SPELLINGS
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import ReadRequest
from solidez.tables.sources import LOANS, SOURCE_TABLES

_GROSS = "gross_column"
_PUBLISHED = {
    "entity_type": "tipo_entidad",
    "entity_code": "codigo_entidad",
    "cut_off": "fecha_corte",
    "account": "cuenta",
    "value": "valor",
    "line": "renglon",
    "product": "unicap",
    _GROSS: "_1_saldo_de_la_cartera_a",
}
_LEAST_HEADINGS = 3
# Any list of payments may have these.
_ORDINARY = {"cut_off", "account", "value", "currency", "concepto"}


@dataclass(frozen=True)
class _Format:
    name: str
    needed: Spellings
    optional: Spellings
    unread: Collection[str]
    """Folded headings that the published table has, and that its reader does not use."""
    telling: Collection[str]
    """Headings that identify the format. One must be present, as other tables have the rest."""
    published: dict[str, str]


_FORMATS = (
    _Format(
        accounts.FORMAT,
        accounts.NEEDED,
        accounts.OPTIONAL,
        ("nombre cuenta", "nombre moneda", "nombre tipo entidad"),
        ("account", "nombre cuenta", "sign"),
        _PUBLISHED,
    ),
    _Format(
        solvency.FORMAT,
        solvency.NEEDED,
        solvency.OPTIONAL,
        ("concepto", "nombre entidad"),
        ("line", "concepto"),
        _PUBLISHED | {"cut_off": "fecha"},
    ),
    _Format(
        by_product.FORMAT,
        {**by_product.NEEDED, _GROSS: ()},
        {},
        ("nombreentidad", "descrip uc", "desc renglon"),
        (_GROSS, "descrip uc", "desc renglon"),
        _PUBLISHED,
    ),
    _Format(
        by_entity.FORMAT,
        by_entity.NEEDED,
        by_entity.OPTIONAL,
        ("nombre entidad", "saldo castigado", "indicador mora", "indicador riesgo"),
        ("gross", "past_due", "risky"),
        {name: headings[0].capitalize() for name, headings in by_entity.NEEDED.items()}
        | {"cut_off": "Fecha"},
    ),
)


def sfc_near_miss(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Say what the sheet lacks for the closest SFC format, unless another layout is closer."""
    misses = []
    for _, folded in candidate_rows(sheet):
        for known in _FORMATS:
            held, missing = _compare(known, folded)
            if missing and held >= _LEAST_HEADINGS and _is_nearest(held, folded, request):
                misses.append((-held, len(missing), known.name, missing))
    if not misses:
        return account_table_near_miss(sheet)
    *_, name, missing = min(misses)
    return InputError(
        f"the headings are like those of {name}, but lack {', '.join(missing)}",
        "Download the table again with all its columns, or add those that are missing.",
    )


def _compare(known: _Format, folded: Sequence[str]) -> tuple[int, list[str]]:
    """How many of the format's headings a row has, and the needed ones that it lacks."""
    found = set(locate(folded, {**known.needed, **known.optional}, {}))
    found |= set(known.unread).intersection(folded)
    numbered = by_product.numbered_headings(folded) if _GROSS in known.needed else {}
    found |= {_GROSS} if "1" in numbered else set()
    if found.isdisjoint(known.telling) or (found <= _ORDINARY and "fecha corte" not in folded):
        return 0, []
    missing = [known.published[name] for name in known.needed if name not in found]
    own = known.needed.keys() - KEY_SPELLINGS.keys()
    if len(own - found) > 1 and len(missing) > 2:
        return 0, []
    return len(found) + (len(numbered) > 1), missing


def _is_nearest(held: int, folded: Sequence[str], request: ReadRequest) -> bool:
    """Whether the headings are not those of loan records, and no plain layout matches as well."""
    for table in SOURCE_TABLES:
        found = locate(folded, spellings_of(table), request.layout.columns)
        if table is LOANS and found.keys() & {"loan_id", "rating", "days_past_due", "guarantee"}:
            return False
        needed = needed_columns(table)
        if len(found) >= held and 2 * len(found.keys() & needed) > len(needed):
            return False
    return True
