"""Refined transitions of orders 3 and 4: stored as n-grams, and packed when first used."""
