"""Language models: their interface, and those that have no tags."""
