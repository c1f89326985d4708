"""Interbank contagion, fire sales and macroprudential capital."""
