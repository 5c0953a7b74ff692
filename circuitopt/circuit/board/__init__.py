"""Strips on a board: how they are drawn, what happens where they meet, and their synthesis."""
