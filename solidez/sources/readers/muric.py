"""What differs from the plain layout in loan records under the field names of the SFC's MURIC."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.entities import entity_id
from solidez.sources.layout.cells import Cells, by_distinct
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Body

ENTITY_SPELLINGS = {
    "entity_type": ("tipo entidad", "tipo de entidad"),
    "entity_code": ("código entidad", "código de entidad", "código de la entidad"),
}
_MODALITY_CODES = {"1": "commercial", "2": "consumer", "3": "housing", "4": "micro"}


def from_muric(body: Body) -> Body:
    """The body with `bank` in place of the entity's type and code, and modalities by name."""
    columns = dict(body.columns)
    types, codes = columns.pop("entity_type"), columns.pop("entity_code")
    pairs = pc.binary_join_element_wise(_digits(types, 2), _digits(codes, 3), " ")
    columns["bank"] = Cells(codes.heading, by_distinct(pairs, _entity_ids), body.places)
    modality = columns["modality"]
    names = by_distinct(parse_ids(modality), _modality_names)
    columns["modality"] = replace(modality, text=names)
    notes = body.notes
    if not pc.all(pc.equal(names, modality.text), min_count=0).as_py():
        # The report's schema lists the codes without their meaning.
        meanings = ", ".join(f"{code} {name}" for code, name in _MODALITY_CODES.items())
        notes += (f"modality codes were read as {meanings}; write names if yours differ",)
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
