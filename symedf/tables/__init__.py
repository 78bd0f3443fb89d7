"""Region tables, linear or curved: combinatorics first, then formulas."""
