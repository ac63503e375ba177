"""The lattice, and every algorithm over it. Arrays in, arrays out."""
