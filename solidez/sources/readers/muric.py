"""Adapts loan records with the field names of the SFC's MURIC report to the plain layout."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.entities import entity_id
from solidez.core.errors import InputError
from solidez.sources.entries import entry_to_paste
from solidez.sources.layout.cells import Cells, by_distinct
from solidez.sources.layout.headings import candidate_rows, find_heading, locate
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Body, Heading, Sheet
from solidez.sources.readers.spellings import ENTITY_SPELLINGS, spellings_of
from solidez.sources.request import ReadRequest
from solidez.tables.sources import LOANS

_OWN_ID = "identificacion credito entidad"
_FIELDS = {
    "month": "fecha_corte",
    "rating": "calificacion_credito",
    "balance": "saldo_capital",
    "modality": "modalidad",
}
_MOVEMENT = {"month", "loan_id", "rating", "balance"}
_DISBURSED = {"disbursed": ("fecha desembolso", "fecha de desembolso")}
_MODALITY_CODES = {"1": "commercial", "2": "consumer", "3": "housing", "4": "micro"}


def loans_heading(sheet: Sheet, request: ReadRequest) -> Heading | None:
    """Find the headings of loan records. The bank is a column, a type and code, or a setting.

    A table with MURIC's own loan id may also hold only the movements, or only the credits.
    """
    own = request.layout.columns
    spellings = spellings_of(LOANS) | ENTITY_SPELLINGS | _DISBURSED
    for _, folded in candidate_rows(sheet):
        found = set(locate(folded, spellings, own))
        # A column headed `bank` is the user's own id. One headed `entidad` may be just a name.
        coded = found >= set(ENTITY_SPELLINGS) and "bank" not in folded and "bank" not in own
        named = coded or "bank" in found or bool(request.layout.bank)
        wanted = {*LOANS.names, *ENTITY_SPELLINGS} - ({"bank"} if coded else set(ENTITY_SPELLINGS))
        is_muric, time_column = _OWN_ID in folded, "month"
        if is_muric and "modality" in found and not found & {"rating", "balance"}:
            # Any column of dates can separate the data rows from a footer.
            time_column = next(name for name in ("month", "disbursed", "loan_id") if name in found)
            wanted = (wanted - {"days_past_due"}) | {time_column}
        else:
            whole = "modality" in found and (named or is_muric)
            movements = is_muric and not found & {"modality", "guarantee"}
            if not (found >= _MOVEMENT and (whole or movements)):
                continue
        if not named:
            raise InputError(
                "the loan records do not say of which entity they are",
                "Give its id, such as 1007, in solidez.toml. Both of MURIC's tables need it:"
                + entry_to_paste("files", request.names[0], bank="..."),
            )
        chosen = {name: others for name, others in spellings.items() if name in found & wanted}
        return find_heading(sheet, chosen, chosen, time_column, own)
    return None


def muric_near_miss(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Say which fields are missing from a sheet that has MURIC's loan id."""
    for _, folded in candidate_rows(sheet):
        if _OWN_ID in folded:
            found = locate(folded, spellings_of(LOANS), request.layout.columns)
            lacks = [field for name, field in _FIELDS.items() if name not in found]
            return InputError(
                f"the headings are MURIC's, but lack {', '.join(lacks)}",
                "Credits need only modalidad, and movements only the others. Add the column, or "
                "give its heading under `columns` in a [[files]] entry of solidez.toml.",
            )
    return None


def is_credits(heading: Heading) -> bool:
    """Whether these are the headings of MURIC's table of credits."""
    return "loan_id" in heading.columns and "balance" not in heading.columns


def is_attributes(sheet: Sheet) -> bool:
    """Whether it is MURIC's third table, of debtors' attributes."""
    return any({_OWN_ID, "clave atributo"} <= set(cells) for cells in sheet.folded_head)


def described(heading: Heading, sheet: Sheet) -> str | None:
    """Return the name of this MURIC table for the user, or None if it is not one."""
    if is_credits(heading):
        return "MURIC's table of credits, which gives its movements their modality and guarantee"
    if "modality" not in heading.columns:
        return "MURIC's table of movements, which takes modality and guarantee from its credits"
    is_muric = "entity_code" in heading.columns or _OWN_ID in sheet.folded_head[heading.row]
    return "loan records with MURIC's fields" if is_muric else None


def from_muric(body: Body) -> Body:
    """Replace the entity's type and code with `bank`, and modality codes with names."""
    columns, notes = dict(body.columns), body.notes
    if "entity_code" in columns:
        types, codes = columns.pop("entity_type"), columns.pop("entity_code")
        pairs = pc.binary_join_element_wise(_digits(types, 2), _digits(codes, 3), " ")
        columns["bank"] = Cells(codes.heading, by_distinct(pairs, _entity_ids), body.places)
    if modality := columns.get("modality"):
        names = by_distinct(parse_ids(modality), _modality_names)
        columns["modality"] = replace(modality, text=names)
        if not pc.all(pc.equal(names, modality.text), min_count=0).as_py():
            # The report's schema lists the codes without their meaning.
            meanings = ", ".join(f"{code} {name}" for code, name in _MODALITY_CODES.items())
            notes += (f"modality codes were read as {meanings}. Write names if yours differ",)
    return replace(body, columns=columns, notes=notes)


def _digits(cells: Cells, most: int) -> pa.Array:
    text = parse_ids(cells)
    fits = by_distinct(
        text, lambda ids: pc.match_substring_regex(ids, rf"^0*[1-9]\d{{0,{most - 1}}}$")
    )
    cause = f"this is not a whole number from 1 to {10**most - 1}"
    cells.refuse(pc.invert(fits.fill_null(False)), cause, "Give the SFC's type and code.")
    return text


def _entity_ids(pairs: pa.Array) -> pa.Array:
    return pa.array([entity_id(*map(int, p.split())) for p in pairs.to_pylist()], pa.string())


def _modality_names(codes: pa.Array) -> pa.Array:
    # Avro's symbols cannot start with a digit, so the report writes 1 as `_1`.
    names = [_MODALITY_CODES.get(code.lstrip("_0"), code) for code in codes.to_pylist()]
    return pa.array(names, pa.string())
