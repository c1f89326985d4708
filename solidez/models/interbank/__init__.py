"""Who owes whom in the interbank market, and the shape of that network."""
