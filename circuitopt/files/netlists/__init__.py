"""SPICE netlists from schematic editors: read into a circuit, and written back."""
