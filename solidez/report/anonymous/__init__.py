"""The anonymous edition. It is written from a `Release`, which has no row of an entity."""
