"""Training the refined model."""
