"""What a design is asked to do: goals, and the error functions that measure them."""
