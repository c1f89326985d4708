"""The credit risk map of Capera, Cabrera, Morales and Estrada (2012)."""
