"""The default model, whose states know common words."""
