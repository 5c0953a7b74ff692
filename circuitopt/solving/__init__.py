"""From a circuit and a specification, through error functions and the engine, to an optimum."""
