"""Region tables for constant and discrete deadlines: combinatorics first, then formulas."""
