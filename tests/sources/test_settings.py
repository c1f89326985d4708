import pytest
from pydantic import ValidationError

from solidez.sources.settings import FileLayout, SourceSettings


def test_only_entries_that_fit_bear_on_a_file():
    own = {"file": "A*.csv", "ticker": "A"}
    settings = SourceSettings(prices=[own], files=[{"file": "b.csv", "decimal": ","}])
    assert settings.bearing_on("a1.csv") == SourceSettings(prices=[own])
    assert settings.bearing_on("c.csv") == SourceSettings()
    assert settings.bearing_on("month.ZIP") == settings


@pytest.mark.parametrize("entry", [{"encoding": "utf-99"}, {"columns": {"Cuenta": "payer"}}])
def test_a_mistaken_entry_is_refused(entry):
    with pytest.raises(ValidationError):
        FileLayout(file="*", **entry)
