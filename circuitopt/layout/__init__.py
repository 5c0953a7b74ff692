"""A board's copper and holes as shapes, and as the files that makers and layout tools read."""
