import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "irb_capital.py"
RUN = """
import runpy, sys
runpy.run_path(sys.argv[1], run_name="__main__")
assert "dagster" not in sys.modules
"""


def test_the_example_gives_the_papers_correlation_with_no_dagster(tmp_path):
    command = [sys.executable, "-c", RUN, str(EXAMPLE)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    row = next(line for line in done.stdout.splitlines() if "Banco Alto" in line)
    # Rho is that of table 3 of Gutiérrez, González and Estrada (2010), and capital its equation 10.
    assert row.split()[-3:] == ["6.80%", "12.40%", "15.50%"]
