from pathlib import Path

from solidez.core.shell import suggested


def test_a_folder_is_quoted_only_where_the_shell_needs_it():
    assert suggested("run", Path("bancos/2024")) == "solidez run bancos/2024"
    assert suggested("run", Path("mi proyecto")) == "solidez run 'mi proyecto'"
