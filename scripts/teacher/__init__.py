"""A neural tagger that labels text for hmmtag to learn from. It needs the `teacher` extra."""
