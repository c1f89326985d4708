"""How banks, the system and loan modalities are identified in every table."""

SYSTEM = "system"
OUTSIDE = "outside"
"""In the interbank matrix: everyone who is not a bank, and totals that do not balance."""
MODALITIES = ("commercial", "consumer", "housing", "micro")

BANK_TYPE = 1
OFFICIAL_INSTITUTION_TYPE = 22
_CREDIT_INSTITUTION_TYPES = (BANK_TYPE, 2, 4, OFFICIAL_INSTITUTION_TYPE, 32)


def entity_id(entity_type: int, code: int) -> str:
    """An SFC entity's id. Codes repeat across types, so the id holds both."""
    return str(entity_type * 1000 + code)


def entity_type(bank: str) -> int | None:
    """The SFC type in an id, or None where the id is the user's own."""
    if bank.isascii() and bank.isdigit() and int(bank) // 1000 in _CREDIT_INSTITUTION_TYPES:
        return int(bank) // 1000
    return None


def counts_in_system(bank: str) -> bool:
    """Whether the system total includes the entity. The SFC leaves out official institutions."""
    return bank != SYSTEM and entity_type(bank) != OFFICIAL_INSTITUTION_TYPE


def is_bank(bank: str) -> bool:
    """Whether the entity is a bank. An id that is not the SFC's is taken to be one."""
    return bank not in (SYSTEM, OUTSIDE) and entity_type(bank) in (BANK_TYPE, None)
