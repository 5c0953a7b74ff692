"""The search over ladders of library parts."""
