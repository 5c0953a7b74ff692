"""Variables, elements, terminations, the cascade and its adjoint gradients."""
