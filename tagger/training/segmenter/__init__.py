"""Learn from a corpus how its written text is divided into words."""
