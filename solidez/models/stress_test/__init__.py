"""One stress test, from a scenario through each bank's accounts to contagion."""
