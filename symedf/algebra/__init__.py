"""Formulas as a person writes them. SymPy reorders terms, so their layout is held here."""
