"""Credit loss distributions, bootstrapped from loan records (González et al., 2010)."""
