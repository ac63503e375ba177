"""Streams of bytes, in and out."""
