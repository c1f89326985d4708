"""The ids that all tables use for entities, for the system and for the kinds of loan."""

SYSTEM = "system"
"""The id of the total of all entities."""
OUTSIDE = "outside"
"""In the interbank matrix, the id of all non-banks. It also takes amounts that do not balance."""
MODALITIES = ("commercial", "consumer", "housing", "micro")
"""The SFC's four kinds of loan (modalidades)."""

BANK_TYPE = 1
OFFICIAL_INSTITUTION_TYPE = 22
SYSTEM_TYPES = (BANK_TYPE, 2, 4, 32)
"""Banks, financial corporations, financing companies and financial cooperatives."""
_CREDIT_INSTITUTION_TYPES = (*SYSTEM_TYPES, OFFICIAL_INSTITUTION_TYPE)


def entity_id(entity_type: int, code: int) -> str:
    """An entity's id: its SFC type x 1000 + its code. Two types can use the same code."""
    return str(entity_type * 1000 + code)


def entity_type(bank: str) -> int | None:
    """The SFC type of a credit institution's id, or None for any other id."""
    if bank.isascii() and bank.isdigit() and int(bank) // 1000 in _CREDIT_INSTITUTION_TYPES:
        return int(bank) // 1000
    return None


def counts_in_system(bank: str) -> bool:
    """Whether the system total includes the entity. The SFC leaves out official institutions."""
    return bank != SYSTEM and entity_type(bank) != OFFICIAL_INSTITUTION_TYPE


def is_bank(bank: str) -> bool:
    """Whether the entity is a bank. An id that is not one of the SFC's counts as a bank."""
    return bank not in (SYSTEM, OUTSIDE) and entity_type(bank) in (BANK_TYPE, None)
