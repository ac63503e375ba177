"""The lowest layer: arrays, tokens, hashing, threads and errors. No model, no algorithm."""
