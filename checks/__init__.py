"""Great Expectations suites for the sources, and the asset checks that show their results."""
