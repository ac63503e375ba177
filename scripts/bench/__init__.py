"""`make bench`: speed and memory, against other taggers in the same run."""
