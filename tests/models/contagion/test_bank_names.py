import pytest

from solidez.models.contagion.bank_names import find_bank
from solidez.tables.status import NoResult

NAMES = {"1": "Banco del Río S.A.", "2": "Banco del Mar", "3": "Banco del Mar Azul", "X": "X"}


@pytest.mark.parametrize(
    ("wanted", "bank"),
    [("2", "2"), ("RIO", "1"), ("banco del mar", "2"), ("azul", "3"), ("x", "X")],
)
def test_finds_an_id_a_whole_name_or_words_of_one_name(wanted, bank):
    assert find_bank(wanted, NAMES) == bank


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("mar", r"could be Banco del Mar \(2\), Banco del Mar Azul \(3\)"),
        ("azull", r"The nearest: Banco del Mar Azul \(3\)\."),
        ("", "The banks: "),
    ],
)
def test_never_guesses(wanted, message):
    with pytest.raises(NoResult, match=message):
        find_bank(wanted, NAMES)


def test_finds_the_usual_name_only_of_the_real_bank():
    assert find_bank("banco agrario", {"1043": "BANAGRARIO", "1001": "BOGOTA"}) == "1043"
    with pytest.raises(NoResult):
        find_bank("banco agrario", {"1043": "Mi banco"})
