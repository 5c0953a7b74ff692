"""Designs and rankings: their figures, their tables and their saved form."""
