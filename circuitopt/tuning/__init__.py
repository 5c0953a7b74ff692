"""Tuning by hand: a model in plain Python, and a window on it for Jupyter."""
