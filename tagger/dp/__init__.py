"""Viterbi generalised to any semiring and any acyclic hypergraph, and four uses of it.

Read semiring.py, hypergraph.py and kbest.py, then rna.py, the shortest use.
"""
