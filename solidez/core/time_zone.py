"""The time zone in which months begin and end. It imports nothing, so it loads at once."""

TIME_ZONE = "America/Bogota"
