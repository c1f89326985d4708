"""Readers: a file, recognised by its content, becomes rows of a declared table."""
