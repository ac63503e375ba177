"""The compiled loops that the formats share."""
