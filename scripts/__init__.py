"""Measurements and pictures. Run each from the top folder, as `python -m scripts.NAME`."""
