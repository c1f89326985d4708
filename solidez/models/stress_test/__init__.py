"""The stress test, from a scenario through each bank's accounts to contagion.

`scenarios.monthly_shocks` turns scenarios into shocks, and `monthly` applies them to the banks. The
equations are Solidez's own. An axis of modalities follows the order of `MODALITIES`.
"""
