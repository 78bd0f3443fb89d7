"""What combines the branches, in a room for each question."""
