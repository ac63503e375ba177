"""Training on text with no tags: induce word classes, and use them as tags."""
