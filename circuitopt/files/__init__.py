"""Writing circuits as Touchstone, SPICE, CSV and JSON."""
