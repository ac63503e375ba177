"""`make eval`: accuracy, perplexity and calibration, each against its floor."""
