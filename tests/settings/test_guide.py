import re
import tomllib

from solidez.settings import Settings
from solidez.settings.guide import commented_settings, settings_blocks


def test_every_key_is_explained():
    assert [key.name for block in settings_blocks() for key in block.keys if not key.meaning] == []


def test_the_defaults_in_a_new_file_are_the_defaults():
    blocks = [block for block in commented_settings().split("\n\n") if "\n# [" not in block]
    uncommented = re.sub(r"^# (?!.*\.\.\.$)", "", "\n".join(blocks), flags=re.MULTILINE)
    parsed = tomllib.loads(uncommented)
    assert parsed["srisk"]["k"] == [0.115, 0.15]
    assert Settings.model_validate(parsed) == Settings()
