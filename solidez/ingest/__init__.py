"""From the inbox to the source tables: parse once, validate, merge, publish."""
