"""Baluns, as further topologies for the one search."""
