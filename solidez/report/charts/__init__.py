"""The report's charts. `catalog` is the way in, and imports matplotlib only to draw."""
