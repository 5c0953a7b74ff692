"""A board's copper, solved by the field solver openEMS."""
