# The same command as CI, so that the two cannot differ. Install it with `make hooks`.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the layers
        entry: make lint
        language: system
        pass_filenames: false
        always_run: true
