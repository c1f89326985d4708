"""A synthetic banking system, written as input files."""
