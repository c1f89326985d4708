"""Net capital under stress, and how it moves with the economy (Sánchez-Quinto, 2021)."""
