"""Inductors and capacitors that can be bought: makers' files, and typical models."""
