"""`python -m dagster_project` is the `solidez` command."""

from dagster_project.cli import main

if __name__ == "__main__":
    main()
