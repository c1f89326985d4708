"""What every layer shares: errors, months, the ids of entities, digests, and the base of settings.

A module belongs here only if it imports nothing else of Solidez.
"""
