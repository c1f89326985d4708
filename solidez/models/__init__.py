"""The analyses. They take frames or arrays, return results, and read or write no files.

Each folder holds one group of analyses. The modules beside them hold the statistics and the
numerical tools that several groups share.
"""
