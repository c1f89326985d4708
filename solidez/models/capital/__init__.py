"""Capital requirements, after Gutiérrez, González and Estrada (2010)."""
