"""The search over ladders that `design_match` runs."""
