"""What a model has learnt of how its corpus divides written text into words."""
