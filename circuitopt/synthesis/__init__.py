"""Classical filter synthesis, which gives the search its starts."""
