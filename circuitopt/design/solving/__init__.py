"""Minimax over continuous bands and tolerance boxes, for a given topology."""
