"""Keeps the names of release 0.1.0 working. Nothing in Solidez itself uses them.

`old_names` lists them, `importer` makes Python find them, and `retired` holds the functions that
only programs written for that release still call.
"""
