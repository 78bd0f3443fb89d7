"""Prove a saved table. It reads the formulas as data, and uses none of the code that made them."""
