import pytest
from pydantic import ValidationError

from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.what_if import WhatIf


@pytest.mark.parametrize("share", [0.125, "0.125", "12.5%", " 12,5 % "])
def test_a_share_is_a_fraction_or_a_percentage(share):
    assert WhatIf(name="w", securities_fall=share).securities_fall == 0.125


@pytest.mark.parametrize("share", [10, "101%", "-1%", "nan", "", "%", "5%%", True])
def test_anything_else_is_no_share(share):
    with pytest.raises(ValidationError, match="not a share"):
        WhatIf(name="w", loss={"micro": share})


def test_an_id_needs_no_quotes():
    assert WhatIf(name="w", fail=[1007]).fail == ("1007",)


@pytest.mark.parametrize(
    ("what_ifs", "message"),
    [
        ([{"name": "w"}], "needs"),
        ([{"name": "w", "loss": {"all": 0.1, "micro": 0.2}}], "alone"),
        ([{"name": "w", "fail": ["a"]}] * 2, "two what-ifs"),
        ([{"name": "fail:a", "fail": ["a"]}], "fail_each_bank"),
    ],
)
def test_unclear_what_ifs_are_refused(what_ifs, message):
    with pytest.raises(ValidationError, match=message):
        ContagionSettings(what_if=what_ifs)
