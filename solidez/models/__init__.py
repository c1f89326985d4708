"""The analyses: frames or arrays in, results out, no I/O."""
