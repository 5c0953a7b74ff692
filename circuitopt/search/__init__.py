"""The search for the best ladder network."""
