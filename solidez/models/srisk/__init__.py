"""SRISK: the capital that listed banks would lack in a market crisis.

The method is that of Brownlees and Engle (2016), as adapted by Sánchez-Quinto (2021), which is "the
paper" in this package. Works that the paper does not cite are cited from memory. Start from
`lrmes.monthly_lrmes` and `shortfall.monthly_srisk`.
"""
