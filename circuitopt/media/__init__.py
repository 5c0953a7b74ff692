"""What lines are made of: boards, cables, and the user's own media."""
