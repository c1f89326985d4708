"""Monthly steps: what each one reads, whether it is up to date, and how it is computed again."""
