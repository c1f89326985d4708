"""The credit risk map of Capera, Cabrera, Morales and Estrada (2012).

Start at `monthly.monthly_map`. In this package, "the paper" is theirs, and "the ratio" is a
sector's past-due loans over its gross loans. A "held" path keeps one quantile for the whole
horizon, and a "simulated" path draws a new quantile each month.
"""
