"""Who is late at a state, or at each state of a log."""
