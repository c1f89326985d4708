"""SRISK, after Sánchez-Quinto (2021) and Brownlees and Engle (2016)."""
