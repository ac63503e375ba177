"""Models given by plain tables of transitions and emissions."""
