"""Monthly steps: what each reads, whether it is up to date, and how it is brought so."""
