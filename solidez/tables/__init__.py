"""Every table, declared once: columns, types, units, key, meaning and bounds."""
