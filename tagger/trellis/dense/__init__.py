"""Viterbi, forward and backward for an HMM whose columns are all alike.

Such a model needs no lattice: each step is one vector times one matrix, which vector instructions
do several columns at a time. Read tables.py, then viterbi.py, forward.py and backward.py.
"""
