"""The kinds of element that a cascade is made of."""
