"""From a design to a design that can be built: stock values, boards, tolerances."""
