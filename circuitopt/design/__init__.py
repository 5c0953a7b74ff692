"""From a question to a design: optimise, evaluate, transform and match."""
