"""How often deadlines are missed in the long run: our own approximation, not the paper's."""
