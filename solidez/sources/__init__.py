"""Reads input files into the rows of the source tables.

`reading.open_source` opens a file and tries each reader on it. The package `readers` has one
module for each format, and `layout` has what all formats share. To add a format, start from
`readers.registry`. Validation happens later, in `solidez.ingest`.
"""
