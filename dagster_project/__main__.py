"""`python -m dagster_project` is the `solidez` command."""

import sys


def main() -> None:
    """Ctrl-C leaves no traceback, even before the command line has loaded."""
    try:
        from dagster_project import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
