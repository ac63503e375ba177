"""A base model, with what was learnt from a user's corrections to its tags."""
