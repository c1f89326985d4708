"""The outlook for arrears, and their sensitivity to each shock. The methods are Solidez's own.

Start at `monthly.monthly_outlook`. The sectors, series and horizon are those of the risk map.
"""
