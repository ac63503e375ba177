"""`make compare`: the manual's figures that have no floor, and are slow or need other programs."""
