"""Refined transitions of orders 3 and 4: a trie of finished weights, and its lattice."""
